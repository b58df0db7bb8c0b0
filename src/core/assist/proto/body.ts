// Diagnostics, completion and examples for the JSON messages in a gRPC request's body.

import type { DescField, DescMessage } from "@bufbuild/protobuf";
import { PerseusError } from "../../base/errors";
import { compactJson } from "../../base/json/print";
import { isObject, type Json } from "../../base/json/value";
import { mismatchOf } from "../../base/schema/mismatch";
import type { Position } from "../../base/text";
import { JSON_CODE } from "../../request/bodies/json-code";
import { JSON_STREAM_CODE, jsonValuesIn } from "../../request/bodies/json-stream";
import type { Range } from "../../request/fields/row-text";
import { ANY, fieldNamed, hasSpecialJsonForm, readJson, typeForUrl } from "../../request/proto/read-json";
import type { ProtoMethod, ProtoSchema } from "../../request/proto/schema";
import type { Problem } from "../../request/text/outline";
import type { ParsedText } from "../../request/text/parse";
import type { CompletionItem, CompletionList } from "../contract/assistant";
import { offsetFrom, positionAfter } from "../contract/columns";
import { type BufferEdits, diffLines } from "../contract/edits";
import { writeExample } from "../json/assistant";
import { insertFields } from "../json/fill-json";
import { jsonWarnings } from "../json/fixes";
import { jsonView, requireValidJson } from "../json/json-view";
import {
  type JsonPathStep,
  type JsonTreeNode,
  parseTree,
  parseValidTree,
  stepsTo,
  valueOfNode,
} from "../json/tolerant-parser";
import { describeElement, type ProtoElement, typeText } from "./describe";
import { type FieldNaming, jsonSchemaOf } from "./json-schema";
import { fillMessage, sampleMessage } from "./sample";

const MAX_PROBLEMS = 100;
/** JetBrains' separator between two messages. */
const SEPARATOR = /^===.*/gm;

/** The innermost message around a position, and the field that contains the position. */
interface EnclosingMessage {
  desc: DescMessage;
  step: JsonPathStep;
  field?: DescField;
}

export class MessageBody {
  readonly #firstLine: number;
  readonly #typed: string;
  /** The text with its separators blanked. */
  readonly #text: string;
  readonly #values: Range[];

  constructor(
    private readonly schema: ProtoSchema,
    private readonly method: ProtoMethod,
    private readonly parsed: ParsedText,
  ) {
    const { request, outline, lines } = parsed;
    this.#firstLine = (request.body?.kind === "text" ? outline.body?.firstLine : undefined) ?? lines.length;
    this.#typed = lines.slice(this.#firstLine).join("\n");
    this.#text = this.#typed.replace(SEPARATOR, (line) => " ".repeat(line.length));
    this.#values = jsonValuesIn(this.#text);
  }

  /** New fields follow the naming style of the existing ones. */
  get #naming(): FieldNaming {
    return /[{,]\s*"[a-z\d]+_\w*(?:"\s*[:}]|"?\s*$)/m.test(this.#text) ? "name" : "jsonName";
  }

  #valueAround(at: Position): (Range & { offset: number }) | undefined {
    if (at.line < this.#firstLine) return undefined;
    const offset = offsetFrom(this.parsed.lines, this.#firstLine, at);
    // An unclosed string confuses bracket matching, so each value is taken to extend to the next one.
    const index = this.#values.findLastIndex(({ from }) => from <= offset);
    const from = this.#values[index]?.from;
    return from === undefined
      ? undefined
      : { from, to: this.#values[index + 1]?.from ?? this.#text.length, offset };
  }

  #enclosingMessage(steps: JsonPathStep[] = []): EnclosingMessage | undefined {
    const { registry } = this.schema;
    let enclosing: EnclosingMessage | undefined;
    let desc: DescMessage | undefined = this.method.requestType.desc;
    for (let index = 0; desc && index < steps.length; index++) {
      const step = steps[index] as JsonPathStep;
      if (step.parent.token.type !== "{") break;
      if (desc.typeName === ANY) {
        const url = step.parent.members.find(({ name }) => name === "@type")?.node?.token.text;
        const held = step.member.name === "@type" ? undefined : typeForUrl(url, registry);
        if (!held || hasSpecialJsonForm(held)) return { desc, step };
        desc = held;
      } else if (hasSpecialJsonForm(desc)) break;
      const field: DescField | undefined = fieldNamed(desc, String(step.member.name), registry);
      enclosing = { desc, step, field };
      if (field?.fieldKind === "list" || field?.fieldKind === "map") index++;
      desc = field?.message;
    }
    return enclosing;
  }

  check(): Problem[] {
    const { requestType, requestStream, desc } = this.method;
    const fill = (value: Json): Json => fillMessage(requestType.desc, value, this.#naming);
    const problems: Problem[] = [];
    for (const [index, { from, to }] of this.#values.entries()) {
      const text = this.#text.slice(from, to);
      const root = problems.length < MAX_PROBLEMS && parseValidTree(text);
      if (!root) continue;
      const { mismatches } = readJson(requestType, valueOfNode(root), { allowsVariables: true });
      if (index > 0 && !requestStream)
        mismatches.unshift(mismatchOf(`${desc.name} takes one message. Remove this one.`));
      if (mismatches.length === 0) continue;
      const start = positionAfter({ line: this.#firstLine, column: 0 }, this.#text.slice(0, from));
      const json = { lines: this.parsed.lines, start, text, root, fill };
      problems.push(...jsonWarnings(json, mismatches.slice(0, MAX_PROBLEMS - problems.length)));
    }
    return problems;
  }

  /** Omits a field that is present under its other name, and the other members of a oneof that is set. */
  #fieldItems({ desc, step }: EnclosingMessage, items: CompletionItem[]): CompletionItem[] {
    const named = (key: string): DescField | undefined => fieldNamed(desc, key, this.schema.registry);
    const present = step.parent.members.flatMap((each) =>
      each === step.member ? [] : (named(`${each.name}`) ?? []),
    );
    return items.flatMap((item) => {
      const field = named(item.label ?? "");
      if (!field) return item;
      const isTaken = present.some((each) => each === field || (each.oneof && each.oneof === field.oneof));
      return isTaken ? [] : { ...item, menu: typeText(field), info: describeElement(this.schema, field) };
    });
  }

  complete(at: Position): CompletionList | undefined {
    const value = this.#valueAround(at);
    if (!value) return undefined;
    const { root, cursor } = parseTree(this.#text.slice(value.from, value.to), value.offset - value.from);
    const enclosing = this.#enclosingMessage(stepsTo(root, (token) => token === cursor));
    if (!enclosing) return undefined;
    const { desc, step, field } = enclosing;
    const schema = jsonSchemaOf(desc, this.schema.registry, this.#naming);
    const within = { from: value.from + step.parent.from, to: value.to };
    const completion = jsonView(schema, this.parsed.lines, this.#firstLine, within).complete(at);
    if (!completion) return undefined;
    if (step.member.key === cursor)
      return { ...completion, items: this.#fieldItems(enclosing, completion.items) };
    const items = completion.items.map((item) => {
      const named = field?.enum?.values.find(({ name }) => name === item.label);
      return named ? { ...item, info: describeElement(this.schema, named) } : item;
    });
    return { ...completion, items };
  }

  elementAt(at: Position): ProtoElement | undefined {
    const value = this.#valueAround(at);
    if (!value) return undefined;
    const isHere = ({ from, to }: Range): boolean =>
      from <= value.offset - value.from && value.offset - value.from < to;
    const steps = stepsTo(parseTree(this.#text.slice(value.from, value.to)).root, isHere);
    const field = this.#enclosingMessage(steps)?.field;
    const token = steps?.at(-1)?.member.node?.token;
    return (token && isHere(token) && field?.enum?.values.find(({ name }) => name === token.text)) || field;
  }

  /** An empty body or message gets every field. Otherwise only required fields are added. */
  fill(): BufferEdits {
    const { parsed } = this;
    const { desc } = this.method.requestType;
    const sample = sampleMessage(desc, this.#naming);
    if (parsed.outline.body && parsed.request.body?.kind !== "text")
      throw new PerseusError("usage", "A gRPC message is written as JSON. Choose that with :Perseus body.");
    if (this.#values.length === 0) {
      const written = (JSON_CODE.format(compactJson(sample), "  ") ?? "").split("\n");
      return writeExample(parsed, parsed.outline.body ? written : ["[Body: json]", ...written]);
    }
    requireValidJson(JSON_STREAM_CODE, this.#text, this.#firstLine);
    const filled = this.#values.reduceRight((text, { from, to }) => {
      const old = text.slice(from, to);
      const root = parseTree(old).root as JsonTreeNode;
      const value = valueOfNode(root);
      const whole =
        isObject(value) && root.members.length === 0 ? sample : fillMessage(desc, value, this.#naming);
      return text.slice(0, from) + insertFields(old, whole, true) + text.slice(to);
    }, this.#typed);
    return diffLines(parsed.lines, [...parsed.lines.slice(0, this.#firstLine), ...filled.split("\n")]);
  }
}
