// Extracts the value that a reference names from a recorded request or response.

import { PerseusError } from "../../base/errors";
import { pickJson } from "../../base/json/filter";
import { memoized } from "../../base/memo";
import { headerValues } from "../fields/media-type";
import type { RecordedMessage, Recording } from "../variables/recordings";
import { pickCookie } from "./cookies";
import type { Reference } from "./reference";
import { pickXml } from "./xml-path";

const PATH_ADVICE = { JSON: "JSONPath. Try $.items[0].id", XML: "XPath. Try //item/@id" };
const MAX_PATH_LENGTH = 1000;
/** Each `//` or `..` multiplies the work. */
const MAX_DESCENTS = 12;

function pickHeader({ headers }: RecordedMessage, path: string): string | undefined {
  // As in kulala.nvim, `Link[2]` is the second header of that name.
  const [, written = path, nth] = /^(.+)\[([1-9]\d*)\]$/s.exec(path) ?? [];
  const wanted = written.replace(/^\[?["']|["']\]?$/g, "").toLowerCase();
  const values = headerValues(headers, wanted);
  if (nth) return values[Number(nth) - 1];
  return values.length > 0 ? values.join(", ") : undefined;
}

function pickUncached(recording: Recording, { text, name, side, part, path }: Reference): string {
  const message = recording[side];
  const subject = `the ${side} of "${name}"${side === "response" ? ` (${recording.status})` : ""}`;
  const fail = (cause: string, remedy = `Correct the path, or send "${name}" again.`): never => {
    throw new PerseusError("variable", `{{${text}}}: ${cause}. ${remedy}`.trim());
  };
  if (part === "headers") return pickHeader(message, path) ?? fail(`${subject} has no such header`);
  if (part === "cookies")
    return pickCookie(message, path, recording.sentAt) ?? fail(`${subject} sets no such cookie or attribute`);
  const { body, lack } = message;
  if (lack) fail(`the body of ${subject} ${lack}`, "Save it with >> file, and send that with < file.");
  if (path === "*" || path === "") return body;
  if (body.trim() === "") fail(`${subject} has no body`);
  const notFound = (): never => fail(`the path finds nothing in ${subject}`);
  // Servers often send a wrong Content-Type, so the content decides.
  const language = /^\s*</.test(body) ? "XML" : "JSON";
  const bare = path.replace(/^as(Json|Xml)\./, "");
  if (/^[^\s"<[{]*=/.test(body) && /urlencoded/i.test(pickHeader(message, "content-type") ?? ""))
    return new URLSearchParams(body).get(bare.replace(/^\$\./, "")) ?? notFound();
  if (language === "XML" && bare.startsWith("$")) fail(`the body of ${subject} is markup, not JSON`);
  if (bare.length > MAX_PATH_LENGTH || bare.split(/\/\/|\.\./).length > MAX_DESCENTS + 1)
    fail("the path has too many steps", "Write a shorter one.");
  let value: string | undefined;
  try {
    value = language === "XML" ? pickXml(body, bare) : pickJson(body, bare);
  } catch (error) {
    if (error instanceof PerseusError && error.code === "format")
      fail(`the body of ${subject} is neither JSON nor XML`, `Take all of it with ${name}.${side}.body.*.`);
    fail(`the path is not a valid ${PATH_ADVICE[language]}`, "");
  }
  return value ?? notFound();
}

/** Cached, because diagnostics run on every keystroke and a body may be large. */
const cacheOf = memoized((_recording: Recording) => new Map<string, string | PerseusError>());

/** Throws if the recording has no such value. */
export function pick(recording: Recording, reference: Reference): string {
  const cache = cacheOf(recording);
  let outcome = cache.get(reference.text);
  try {
    outcome ??= pickUncached(recording, reference);
  } catch (error) {
    if (!(error instanceof PerseusError)) throw error;
    outcome = error;
  }
  cache.set(reference.text, outcome);
  if (outcome instanceof PerseusError) throw new PerseusError(outcome.code, outcome.message);
  return outcome;
}

/** Returns undefined if the recording has no such value. */
export function pickIfPresent(recording: Recording, reference: Reference): string | undefined {
  try {
    return pick(recording, reference);
  } catch (error) {
    if (error instanceof PerseusError) return undefined;
    throw error;
  }
}
