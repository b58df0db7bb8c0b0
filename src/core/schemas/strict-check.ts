// The response check of `--contract`. What cannot be checked completely fails.

import { TextDecoder } from "node:util";
import type { ResponseDescription } from "../assist/contract/assistant";
import { MAX_MISMATCHES, malformedBodyLine, mismatchLines } from "../assist/openapi/response";
import { messageOf, PerseusError } from "../base/errors";
import { compactJson } from "../base/json/print";
import { maskedCopy, maskerFor } from "../base/mask";
import { readParameter, UNKNOWN, withoutJsonType } from "../base/schema/parameter";
import { Schema } from "../base/schema/schema";
import { shapeOf } from "../base/schema/shape";
import type { Type } from "../base/schema/values";
import type { LocatedValue } from "../base/structured/located";
import { formatSize } from "../base/text";
import { isJsonSequence, itemsOfSequence } from "../formats/openapi/model/sequence";
import { languageOfType, mediaType } from "../request/fields/media-type";
import type { Request } from "../request/model/request";
import type { Job } from "../request/tree/job";
import { nearestSchemaNote } from "../request/tree/schema-note";
import type { ContractReport } from "../send/exchange/exchange";
import type { ResponseCheck, Session } from "../send/exchange/session";
import { contentTypeOf } from "../wire/http/message";
import { readWhole } from "../wire/response/body";
import { decodeBody, decoderFor } from "../wire/response/text";
import { fetchAndLoadSchema } from "./acquire";
import type { SchemaLookupContext } from "./context";
import { isGrpc, lookUpSchemaAndWait } from "./lookup";
import { lookupFailureOf, parseWithoutBody, type Response } from "./response-check";
import type { SchemaLookup } from "./state";
import { ValidationThread } from "./validation/thread";
import { translateSchema } from "./validation/translate";

const MAX_CHECKED_BYTES = 64 * 1024 ** 2;
const ANY_JSON = { text: "{}" };

const thread = new ValidationThread();

interface StrictLimits {
  signal: AbortSignal;
  /** For fetching a schema. */
  deadline?: { ms: number; error: Error };
}

function typesOf(schema: LocatedValue): readonly Type[] {
  return shapeOf(Schema.at(schema)).types;
}

/** The JSON that a header or a plain text stands for under its schema. */
function asJson(schema: LocatedValue, text: string): string {
  const types = typesOf(schema);
  const value = readParameter(schema, types.includes("array") ? text.replace(/\s*,\s*/g, ",") : text);
  if (value !== UNKNOWN) return compactJson(value);
  if (text !== "" && types.includes("object") && !types.includes("string"))
    throw new PerseusError("format", "It is described as an object, which is read only from JSON.");
  return JSON.stringify(text);
}

function textOf({ headers, body }: Response): string {
  if (body.size > MAX_CHECKED_BYTES)
    throw new PerseusError(
      "usage",
      `It has ${formatSize(body.size)}, and the limit is ${formatSize(MAX_CHECKED_BYTES)}. Ask for less data.`,
    );
  const encoding = decoderFor(contentTypeOf(headers), body.firstBytes)?.encoding;
  if (!encoding) throw new PerseusError("format", "It is binary, or compressed in an unknown way.");
  const bytes = readWhole(body, MAX_CHECKED_BYTES, "a check");
  try {
    return decodeBody(new TextDecoder(encoding, { fatal: true }), bytes, true);
  } catch {
    throw new PerseusError("format", `It is not valid ${encoding}. Check the charset in its Content-Type.`);
  }
}

/** Compares one response with one operation. */
class Comparison {
  readonly mismatches: string[];
  readonly unchecked: string[] = [];
  /** Why a part cannot be checked at all. Unlike `unchecked`, this is no failure. */
  skipped?: string;

  constructor(
    private readonly described: ResponseDescription,
    private readonly response: Response,
    private readonly limits: StrictLimits,
  ) {
    this.mismatches = [...described.mismatches];
  }

  async run(): Promise<this> {
    for (const { name, schema } of this.described.headers)
      await this.#attempt(`The header "${name}"`, () => this.#checkHeader(name, schema));
    await this.#attempt("The body", () => this.#checkBody());
    return this;
  }

  async #attempt(part: string, check: () => Promise<void>): Promise<void> {
    await check().catch((error) => this.unchecked.push(`${part} was not checked. ${messageOf(error)}`));
  }

  async #validate(part: string, schema: LocatedValue | undefined, json: string): Promise<string[]> {
    const translated = schema ? translateSchema(schema, this.described.root) : ANY_JSON;
    const verdict = await thread.validate(translated, json, this.limits.signal);
    if ("unchecked" in verdict) throw new PerseusError("format", verdict.unchecked);
    if ("isMalformed" in verdict) return [malformedBodyLine(json, part)];
    return mismatchLines(part, verdict.mismatches, verdict.more);
  }

  async #checkText(part: string, schema: LocatedValue, text: string): Promise<void> {
    this.mismatches.push(...(await this.#validate(part, schema, asJson(schema, text))).map(withoutJsonType));
  }

  async #checkHeader(name: string, schema: LocatedValue): Promise<void> {
    const values = this.response.headers
      .filter((header) => header.name.toLowerCase() === name.toLowerCase())
      .map(({ value }) => value);
    if (values.length === 0) return;
    for (const value of typesOf(schema).includes("array") ? [values.join(",")] : values)
      await this.#checkText(`Header "${name}"`, schema, value);
  }

  async #checkItems(type: string, itemSchema: LocatedValue): Promise<void> {
    if (!isJsonSequence(type)) {
      this.skipped = `The body's items were not checked, since ${type || "it"} is not a series of JSON values.`;
      return;
    }
    for (const [i, item] of itemsOfSequence(type, textOf(this.response)).entries()) {
      if (this.mismatches.length >= MAX_MISMATCHES) return;
      this.mismatches.push(...(await this.#validate(`Item ${i + 1}`, itemSchema, item)));
    }
  }

  async #checkBody(): Promise<void> {
    const { response } = this;
    const { content, describesNoBody } = this.described;
    if (describesNoBody && response.body.size > 0)
      this.skipped = `The body was not checked, since status ${response.status} describes none.`;
    if (!content || content.isFile) return;
    const { schema } = content;
    const type = mediaType(contentTypeOf(response.headers));
    const language = languageOfType(type);
    if (content.itemSchema) await this.#checkItems(type, content.itemSchema);
    const types = schema && language !== "json" ? typesOf(schema) : [];
    const isStructured = types.includes("object") || types.includes("array");
    // Under a range such as */*, an error page must not pass for an object.
    if (language === "json" || (!language && isStructured && content.type.includes("*")))
      this.mismatches.push(...(await this.#validate("Body", schema, textOf(response))));
    else if (schema && !isStructured && type.startsWith("text/"))
      await this.#checkText("Body", schema, textOf(response));
    else if (isStructured)
      throw new PerseusError(
        "format",
        `Its fields are described, but ${type || "it"} is not JSON. Ask for JSON.`,
      );
    else if (schema) this.skipped = `The body was not checked, since ${type || "it"} is not JSON.`;
  }
}

async function reportOf(
  found: SchemaLookup,
  request: Request,
  response: Response,
  limits: StrictLimits,
): Promise<ContractReport | undefined> {
  const { assistant, matchedOperation, label = "" } = found;
  const failure = lookupFailureOf(found);
  if (failure || !matchedOperation || !assistant?.describeResponse) return failure;
  try {
    const candidates = assistant.describeResponse(request, response);
    const titles = candidates.map(({ title }) => title);
    const report: ContractReport = {
      subject: label.replace(matchedOperation, () => titles.join(" or ")),
      mismatches: [],
    };
    const unchecked: string[] = [];
    // If the request does not tell several operations apart, the response must fit them all.
    for (const described of candidates) {
      const comparison = await new Comparison(described, response, limits).run();
      const named = (line: string): string => (candidates.length > 1 ? `${described.title}: ${line}` : line);
      report.mismatches.push(...comparison.mismatches.map(named));
      unchecked.push(...comparison.unchecked.map(named));
      if (described.describesNoResponses)
        unchecked.push(`${described.title} describes no responses. Add them.`);
      report.skipped ??= comparison.skipped;
    }
    return { ...report, unchecked: unchecked.join(" ") || undefined };
  } catch (error) {
    return { subject: label, mismatches: [], unchecked: messageOf(error) };
  }
}

export function strictResponseCheck(
  contextFor: (job: Job) => SchemaLookupContext,
  session: Session,
  limits: StrictLimits,
  attemptedFetches = new Map<string, string | undefined>(),
): ResponseCheck {
  const { signal, deadline } = limits;
  return {
    failsOnMismatch: true,
    async check(job, request, response) {
      const [context, parsed] = [contextFor(job), parseWithoutBody(request)];
      if (isGrpc(context, request)) return undefined;
      const found = nearestSchemaNote(request.description, job.inheritance)
        ? await fetchAndLoadSchema({ context, job, session, attemptedFetches, signal, deadline }, parsed)
        : await lookUpSchemaAndWait(context, parsed);
      // Errors name the schema's files, whose address may hold a secret.
      return maskedCopy(await reportOf(found, request, response, limits), maskerFor(found.secrets ?? []));
    },
  };
}
