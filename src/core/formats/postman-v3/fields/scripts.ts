import { PerseusError } from "../../../base/errors";
import { asList, asText, type JsonObject, objectsIn, withFields } from "../../../base/json/value";
import type { Checks } from "../../../request/checks/rows";
import { restoreLineEnds, withLfLineEnds } from "../../../request/fields/line-ends";
import { PHASE_NAMES, type Phase } from "../../../request/tree/node";
import { joinTestScript, replaceChecks, splitTestScript } from "../../postman/checks/block";
import { withFileFields } from "./field-order";
import { isSendable, protocolIn, unsendableMessage } from "./kind";
import { unsupportedError } from "./limits";

/** What a file describes. A definition need not have a `$kind`. */
type Owner = "request" | "definition";

function ownerOf(file: JsonObject): Owner {
  const isRequest = file.$kind
    ? /request$/.test(asText(file.$kind))
    : file.url !== undefined || file.method !== undefined;
  return isRequest ? "request" : "definition";
}

export function scriptTypeOf(phase: Phase, protocol: string): string {
  if (phase === "test") return "afterResponse";
  if (protocol === "grpc") return "beforeInvoke";
  return protocol === "graphql" ? "beforeQuery" : "beforeRequest";
}

/** A definition has scripts for each protocol, with types such as `http:beforeRequest`. */
function scriptEntries(file: JsonObject, phase: Phase, protocol: string): JsonObject[] {
  const own = ownerOf(file) === "request" ? protocolIn(file) : protocol;
  const type = scriptTypeOf(phase, own);
  return objectsIn(file.scripts).filter((entry) => entry.type === `${own}:${type}` || entry.type === type);
}

function codeOf(entry: JsonObject | undefined): string {
  return Array.isArray(entry?.code) ? entry.code.map(asText).join("\n") : asText(entry?.code);
}

function userSourceOf(file: JsonObject, phase: Phase, protocol: string): string {
  const source = codeOf(scriptEntries(file, phase, protocol)[0]);
  return phase === "test" ? splitTestScript(source).source : source;
}

export function readChecks(file: JsonObject, protocol = "http"): Checks {
  return splitTestScript(codeOf(scriptEntries(file, "test", protocol)[0])).checks;
}

/** Postman runs only the first script of a type. `protocol` is that of the request below a definition. */
export function activeScripts(file: JsonObject, phase: Phase, protocol = "http"): string[] {
  return [userSourceOf(file, phase, protocol)].filter((source) => source.trim());
}

/** The types of the non-empty scripts that `activeScripts` leaves out. */
export function inactiveScriptTypes(file: JsonObject, protocol = "http"): string[] {
  const active = PHASE_NAMES.map((phase) => scriptEntries(file, phase, protocol)[0]);
  return objectsIn(file.scripts)
    .filter((entry) => !active.includes(entry) && codeOf(entry).trim())
    .map(({ type }) => asText(type));
}

/** For a definition, `protocol` selects the scripts to report. */
export function scriptNotices(file: JsonObject, protocol?: string): string[] {
  return inactiveScriptTypes(file, protocol)
    .filter((type) => !protocol || type.startsWith(`${protocol}:`))
    .map((type) =>
      type.endsWith("onIncomingMessage")
        ? `A script of type "${type}" is not run. Test the messages in the test script.`
        : `A script of type "${type}" is not run: the type is unknown or comes twice. Merge it into another in the file.`,
    );
}

export function readScript(file: JsonObject, phase: Phase): string {
  return withLfLineEnds(userSourceOf(file, phase, "http"));
}

export function writeScript(file: JsonObject, phase: Phase, text: string, owner = ownerOf(file)): JsonObject {
  if (readScript(file, phase) === text) return file;
  const source = phase === "test" ? joinTestScript({ checks: readChecks(file), source: text }) : text;
  return writeSource(file, phase, source, owner);
}

export function writeChecks(file: JsonObject, checks: Checks, owner: Owner): JsonObject {
  const old = withLfLineEnds(codeOf(scriptEntries(file, "test", "http")[0]));
  const source = replaceChecks(old, checks);
  return source === old ? file : writeSource(file, "test", source.trim() && source, owner);
}

function writeSource(file: JsonObject, phase: Phase, text: string, owner: Owner): JsonObject {
  if (owner === "request" && !isSendable(file)) throw new PerseusError("format", unsendableMessage(file));
  const [entry, ...duplicates] = scriptEntries(file, phase, "http");
  if (!entry && protocolIn(file) === "websocket")
    throw unsupportedError("scripts in a websocket-request", "Keep the request in a .http file instead.");
  const code = restoreLineEnds(text, codeOf(entry));
  const list = asList(file.scripts);
  if (!entry) {
    const type =
      owner === "request" ? scriptTypeOf(phase, protocolIn(file)) : `http:${scriptTypeOf(phase, "http")}`;
    const added = { type, code, language: "text/javascript" };
    return withFileFields(file, { scripts: phase === "test" ? [...list, added] : [added, ...list] });
  }
  const isDropped = text === "" && duplicates.length === 0 && !entry.packages && !entry.requests;
  const scripts = list.flatMap((each) =>
    each !== entry ? [each] : isDropped ? [] : [withFields(entry, { code })],
  );
  return withFileFields(file, { scripts: scripts.length > 0 ? scripts : undefined });
}

/** Adds scripts to a new file. Several of one phase are joined, each in its own block. */
export function addScripts(
  file: JsonObject,
  scripts: readonly { phase: Phase; source: string }[] = [],
): JsonObject {
  return PHASE_NAMES.reduce((written, phase) => {
    const sources = scripts.filter((each) => each.phase === phase).map(({ source }) => source);
    const blocks = sources.length > 1 ? sources.map((source) => `{\n${source}\n}`) : sources;
    return writeScript(written, phase, blocks.join("\n"));
  }, file);
}
