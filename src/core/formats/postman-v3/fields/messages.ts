// A WebSocket's saved messages as one body, with `===` between them.
import { asText, type JsonObject, withFields } from "../../../base/json/value";
import type { Body } from "../../../request/bodies/kinds";
import type { Language } from "../../../request/bodies/text";
import { hasSeparator, joinMessages, splitMessages } from "../../../request/model/messages";

const LANGUAGES: Language[] = ["json", "xml", "html"];

const isBinary = ({ contentType }: JsonObject): boolean => /^(hex|base64)$/.test(asText(contentType));

/** Messages that the buffer does not show stay unchanged in their files. */
export function isShown(message: JsonObject): boolean {
  const text = asText(message.content);
  return !isBinary(message) && text.trim() !== "" && !hasSeparator(text);
}

export function readMessages(messages: readonly JsonObject[]): Body | null {
  const shown = messages.filter(isShown);
  if (shown.length === 0) return null;
  const language = LANGUAGES.find((each) => each === shown[0]?.contentType) ?? "none";
  const text = joinMessages(shown.map(({ content }) => asText(content)));
  return { kind: "text", disabled: false, language, text };
}

export function messageNotices(messages: readonly JsonObject[]): string[] {
  return messages
    .filter((each) => !isShown(each) && asText(each.content).trim())
    .map((each) => {
      const cause = isBinary(each) ? "is binary" : "has a line of ===";
      return `A saved message ${cause}, so it is kept but not sent. Send it from Postman.`;
    });
}

/** The contents of the files for a body. Each is paired with the index of the one in `old` that it replaces. */
export function writeMessages(
  old: readonly JsonObject[],
  body: Body | null,
): { value: JsonObject; index?: number }[] {
  const { text = "", language = "none" } = body?.kind === "text" && !body.disabled ? body : {};
  const texts = splitMessages(text).map((each) => each.text);
  const before = readMessages(old);
  const isSameLanguage = before?.kind === "text" && before.language === language;
  // Separators do not preserve the blank lines around a message.
  const isSame = (stored: JsonObject | undefined, each: string): boolean =>
    texts.length > 1 || old.length > 1
      ? asText(stored?.content).trim() === each.trim()
      : stored?.content === each;
  const free = new Set(old.keys());
  const take = (index: number | undefined): number | undefined =>
    index !== undefined && free.delete(index) ? index : undefined;
  // An unchanged message keeps its file and name, even if it has moved.
  const kept = texts.map((each) => take([...free].find((index) => isSame(old[index], each))));
  return texts.map((each, i) => {
    const after = kept.slice(0, i).findLast((index) => index !== undefined) ?? -1;
    const until = kept.slice(i).find((index) => index !== undefined) ?? old.length;
    const index = kept[i] ?? take([...free].find((at) => at > after && at < until));
    const stored = index === undefined ? undefined : old[index];
    const fits = i === 0 || language !== "json" || /^\s*[[{]/.test(each);
    const type = fits && LANGUAGES.includes(language) ? language : "text";
    const value = withFields(stored ?? { $kind: "websocket-message" }, {
      content: stored && isSame(stored, each) ? stored.content : each,
      contentType: stored && isSameLanguage && (i > 0 || index === 0) ? stored.contentType : type,
    });
    return { value, index };
  });
}
