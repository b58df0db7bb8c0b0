import { randomUUID } from "node:crypto";
import { PerseusError } from "../../../base/errors";
import {
  asList,
  asObject,
  asText,
  type Json,
  type JsonObject,
  objectsIn,
  parseJsonOrString,
  sameJson,
  withFields,
} from "../../../base/json/value";
import { normalizeBooleanText } from "../../../base/yaml/parse";
import type { Row } from "../../../request/fields/rows";
import type { Auth } from "../../../request/model/request";
import { normalAuthType } from "../../../request/text/sections";
import { BOOLEAN_PARAM } from "../../postman/fields/auth";
import { isBlank, plainRows, type RowCodec, writeRow } from "../../postman/fields/rows";
import { readPairs, writePairs } from "./rows";

export const V3_AUTH_TYPES = [
  ...["none", "basic", "bearer", "apikey", "digest", "oauth1", "oauth2", "jwt"],
  ...["awsv4", "hawk", "ntlm", "asap", "edgegrid", "azure", "sasl"],
];

/** Booleans are stored as booleans, because Postman treats the string "false" as true. */
function credentialValue({ key, value }: Row): Json {
  const typed = parseJsonOrString(value);
  if (typeof typed === "boolean") return BOOLEAN_PARAM.test(key) ? typed : value;
  return typed && typeof typed === "object" && /Params$|^(audience|resource)$/.test(key) ? typed : value;
}

const credentials: RowCodec<Row> = {
  read: (entry) =>
    plainRows
      .read(entry)
      .map((row) => (BOOLEAN_PARAM.test(row.key) ? { ...row, value: normalizeBooleanText(row.value) } : row)),
  write: (entry, row) => writeRow(entry, row, { value: credentialValue(row) }),
};

/** Of several named auths, Postman's command line uses the last. */
function activeEntry(stored: Json | undefined): JsonObject {
  return objectsIn(stored).at(-1) ?? {};
}

export function readAuth(stored: Json | undefined): Auth | null {
  const entry = activeEntry(stored);
  const type = normalAuthType(asText(entry.type));
  if (type === "" || type === "inherit") return null;
  // Some files keep the rows under the type's name, as version 2 does.
  const rows = entry.credentials ?? entry[asText(entry.type)];
  return { type, params: type === "none" ? [] : readPairs(rows, credentials) };
}

/** Notices about a list with several auths, or with rules. */
export function authNotices(stored: Json | undefined): string[] {
  const entries = objectsIn(stored);
  const names = entries.map(({ name, type }) => `"${asText(name ?? type)}"`);
  const hasRules = entries.some(({ rules }) => asList(rules).length > 0);
  return [
    ...(names.length > 1
      ? [
          `Of the auths ${names.join(", ")}, the last is used, as in Postman's command line. The others are kept.`,
        ]
      : []),
    ...(hasRules ? ["The rules of its auth are kept, but not followed."] : []),
  ];
}

function writeEntry(entry: JsonObject, old: Auth | null, auth: Auth): JsonObject {
  const isSameType = old?.type === auth.type;
  const type = isSameType ? asText(entry.type) : auth.type === "none" ? "noauth" : auth.type;
  const rows = writePairs(isSameType ? entry.credentials : undefined, auth.params, credentials);
  return withFields(entry, {
    type,
    name: entry.name === `${asText(entry.type)} auth` ? `${type} auth` : entry.name,
    ...(old && { [asText(entry.type)]: undefined }),
    credentials: rows,
  });
}

/** A definition's new auth is a list of one, as Postman writes it. */
export function writeAuth(
  stored: Json | undefined,
  auth: Auth | null,
  owner: "request" | "definition",
): Json | undefined {
  const old = readAuth(stored);
  if (sameJson(old, auth)) return stored;
  const entries = objectsIn(stored);
  if (!auth && entries.length > 1)
    throw new PerseusError(
      "format",
      "The file lists several auths, and another would take this one's place. Write [Auth: none], or remove them in the file.",
    );
  if (!auth) return undefined;
  const active = activeEntry(stored);
  const written = writeEntry(active, old, auth);
  if (Array.isArray(stored) && entries.length > 0)
    return stored.map((each) => (each === active ? written : each));
  if (owner === "request" || !isBlank(asObject(stored))) return written;
  const { type, credentials: rows } = written;
  return [{ id: randomUUID(), type, name: `${asText(type)} auth`, credentials: rows }];
}
