// Makes a capture or an assert of the value under the response's cursor.

import { cookieName } from "../../assist/complete-checks";
import { PerseusError } from "../../base/errors";
import { compactJson, plainText } from "../../base/json/print";
import type { Json } from "../../base/json/value";
import { MASK } from "../../base/mask";
import { isCredentialName, isCredentialValue } from "../../request/chain/credentials";
import { readSubject, type Subject, writeSubject } from "../../request/checks/subject";
import { jsonTypeOf } from "../../request/checks/values";
import { type Row, row } from "../../request/fields/rows";
import { credentialsFound } from "../../send/checks/secrets";
import type { PageValue } from "../../views/outline/node";

const MAX_COMPARED_LENGTH = 200;
/** The parameters of a URL or a form, and the password in a URL. */
const PARAMETER = /(?:^|[?&#;])([\w.-]+)=[^&\s]/g;
const URL_PASSWORD = /:\/\/[^\s/@:]*:[^\s/@]+@/;
const AUTH_SCHEME = /\b(?:bearer|basic) +[\w+/.~-]{8}/i;

export function subjectAt({ kind, path, value = "" }: Pick<PageValue, "kind" | "path" | "value">): Subject {
  if (kind === "status") return { type: "status" };
  if (kind === "xml")
    throw new PerseusError(
      "usage",
      "Captures and asserts have no paths into XML. Write a row such as: body contains <text>.",
    );
  if (path === undefined)
    throw new PerseusError(
      "usage",
      "No path leads to this value. Clear the filter, and pick it in the body.",
    );
  if (kind === "json") return readSubject(path).subject;
  const cookie = /^set-cookie$/i.test(path) && cookieName(value);
  return cookie ? { type: "cookie", name: cookie } : { type: "header", name: path };
}

function namesIn(subject: Subject): string[] {
  if (subject.type === "json") return subject.path.filter((step) => typeof step === "string");
  return "name" in subject ? [subject.name] : [];
}

export function suggestedVariable(subject: Subject): string {
  const name = namesIn(subject).at(-1) ?? (subject.type === "status" ? "status" : "");
  // Requests that are generated from a description send {{token}}.
  if (/^access[_-]?token$/i.test(name)) return "token";
  return name.replace(/[^\p{L}\d_-]+/gu, "_").replace(/^_+|_+$/g, "") || "value";
}

export function captureRow(name: string, subject: Subject): Row {
  if (!/^[\p{L}\d_][\p{L}\d_.-]*$/u.test(name))
    throw new PerseusError(
      "usage",
      "A captured variable's name has letters, digits, _, - and dots, and no braces. Try :Perseus capture token.",
    );
  return row(name, writeSubject(subject));
}

/** This is stricter than masking, since the row goes into a file that is shared. */
function mayBeCredential(subject: Subject, value: Json): boolean {
  const text = plainText(value);
  return (
    subject.type === "cookie" ||
    text.includes(MASK) ||
    (namesIn(subject).some(isCredentialName) && isCredentialValue(text)) ||
    credentialsFound(subject, value).length > 0 ||
    URL_PASSWORD.test(text) ||
    AUTH_SCHEME.test(text) ||
    [...text.matchAll(PARAMETER)].some(
      ([, name = ""]) => isCredentialName(name) || /^(code|key|sig)$/i.test(name),
    )
  );
}

/** Compares a short, plain value. Of anything else it checks the type, and of a secret only that it exists. */
export function assertRow(subject: Subject, value: Json, holdsSecret: (text: string) => boolean): Row {
  const [key, type] = [writeSubject(subject), jsonTypeOf(value)];
  if (subject.type === "status") return row(key, `== ${value}`);
  if (type === "object" || type === "array") return row(key, `is ${type}`);
  if (holdsSecret(plainText(value)) || mayBeCredential(subject, value)) return row(key, "exists");
  const json = compactJson(value);
  // A server's `{{name}}` must not become a variable.
  const isPlain = json.length <= MAX_COMPARED_LENGTH && !/\{\{|[\p{Cc}\u2028\u2029]/u.test(json);
  return row(key, isPlain ? `== ${json}` : `is ${type}`);
}
