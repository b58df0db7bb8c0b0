// The assistant for a gRPC request that has a Protobuf schema.

import { messageOf, PerseusError } from "../../base/errors";
import type { Position } from "../../base/text";
import { outermostVariablePattern } from "../../base/variable-syntax";
import { protocolOf } from "../../request/model/protocol";
import { findMethod, type ProtoMethod, type ProtoSchema, UnknownNameError } from "../../request/proto/schema";
import type { Fix, LineSpan } from "../../request/text/outline";
import type { ParsedText } from "../../request/text/parse";
import type { Assistant, AssistantContext, CompletionList } from "../contract/assistant";
import { changeTo } from "../contract/fixes";
import { lineWarning, warning } from "../contract/warnings";
import { MessageBody } from "./body";
import { declarationOf, describeElement, type ProtoElement, signatureOf } from "./describe";

/** A request line up to the path of its URL, and that path. */
const PATH = new RegExp(
  String.raw`^(\s*(?:\w+\s+)?(?:\w+://)?(?:${outermostVariablePattern()}|[^\s/{])+/(?!/))([^\s?]*)`,
);
const NO_METHOD = "Name a method after the host, as in /shop.Store/Find.";

/** Where the service and method are on the request line. */
function pathIn({ lines, outline }: ParsedText): (LineSpan & { text: string }) | undefined {
  const line = outline.requestLine ?? -1;
  const [whole = "", before, text = ""] = PATH.exec(lines[line] ?? "") ?? [];
  return before === undefined ? undefined : { line, from: before.length, to: whole.length, text };
}

function nameFixes({ line, from, text }: LineSpan & { text: string }, error: unknown): Fix[] {
  if (!(error instanceof UnknownNameError) || error.near === undefined) return [];
  const { typed, near } = error;
  const segments = text.split("/");
  const index = segments.indexOf(typed);
  const start = from + [...segments.slice(0, index), ""].join("/").length;
  return index === -1 ? [] : [changeTo({ line, from: start, to: start + typed.length }, typed, near)];
}

export function protoAssistant(schema: ProtoSchema, { expand }: AssistantContext): Assistant {
  const isGrpc = ({ request: { method, url } }: ParsedText): boolean =>
    protocolOf({ method: expand(method), url: expand(url) }) === "grpc";

  /** Returns the method, or why it was not found. Returns neither if it depends on an unknown variable. */
  function lookUp(parsed: ParsedText): { method?: ProtoMethod; problem?: string; error?: unknown } {
    if (!isGrpc(parsed)) return {};
    const url = expand(parsed.request.url);
    const name = url.replace(/^(?:\w+:\/\/)?[^/]*\/?/, "");
    try {
      return name === "" && !url.includes("{{")
        ? { problem: NO_METHOD }
        : { method: findMethod(schema, name) };
    } catch (error) {
      const dependsOnVariable = name.includes("{{") || (url.includes("{{") && !name.includes("/"));
      return dependsOnVariable ? {} : { problem: messageOf(error), error };
    }
  }

  function bodyOf(parsed: ParsedText): MessageBody | undefined {
    const { method } = lookUp(parsed);
    return method && new MessageBody(schema, method, parsed);
  }

  function completePath(parsed: ParsedText, { column }: Position): CompletionList | undefined {
    const path = pathIn(parsed);
    if (!path || !isGrpc(parsed) || column < path.from || column > path.to) return undefined;
    const isInfrastructure = (name: string): number => Number(name.startsWith("grpc."));
    const items = schema.services
      .toSorted((a, b) => isInfrastructure(a.typeName) - isInfrastructure(b.typeName))
      .flatMap(({ methods }) => methods)
      .map((method) => ({
        word: `${method.parent.typeName}/${method.name}`,
        menu: signatureOf(method),
        info: describeElement(schema, method),
        kind: "operation" as const,
        deprecated: method.deprecated || undefined,
      }));
    return { typed: path.text.slice(0, column - path.from), charsAfterCursor: path.to - column, items };
  }

  function elementAt(parsed: ParsedText, at: Position): ProtoElement | undefined {
    const path = pathIn(parsed);
    if (at.line !== parsed.outline.requestLine) return bodyOf(parsed)?.elementAt(at);
    const method = lookUp(parsed).method?.desc;
    const isOnService = path && at.column >= path.from && at.column < path.from + path.text.lastIndexOf("/");
    return isOnService ? method?.parent : method;
  }

  return {
    matchedOperation: (parsed) => lookUp(parsed).method?.path.slice(1),
    check(parsed) {
      const { lines, outline, request } = parsed;
      const { problem, error } = lookUp(parsed);
      if (!problem) return request.body?.disabled ? [] : (bodyOf(parsed)?.check() ?? []);
      const line = outline.requestLine ?? 0;
      const path = pathIn(parsed);
      if (!path?.text) return [lineWarning(lines, line, problem)];
      return [warning(line, path, problem, () => nameFixes(path, error))];
    },
    complete: (parsed, at) =>
      at.line === parsed.outline.requestLine ? completePath(parsed, at) : bodyOf(parsed)?.complete(at),
    hover(parsed, at) {
      const element = elementAt(parsed, at);
      return element && describeElement(schema, element);
    },
    definitionAt(parsed, at) {
      const element = elementAt(parsed, at);
      return element && declarationOf(schema, element);
    },
    fill(parsed) {
      const body = bodyOf(parsed);
      if (body) return body.fill();
      const cause = isGrpc(parsed) ? NO_METHOD : "A .proto file describes only GRPC requests.";
      throw new PerseusError("usage", `Nothing to fill from. ${lookUp(parsed).problem ?? cause}`);
    },
    bodyTypes: (parsed) => (isGrpc(parsed) ? ["json"] : undefined),
  };
}
