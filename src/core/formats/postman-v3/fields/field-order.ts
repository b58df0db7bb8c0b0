import { type JsonObject, keysOf, orderedObject, withFields } from "../../../base/json/value";

/** The order in which Postman writes the fields of its files. */
const FIELDS = [
  ...["$kind", "id", "name", "description", "url", "method", "methodPath", "headers", "queryParams"],
  ...["pathVariables", "query", "variables", "body", "message", "metadata", "auth", "schema", "scripts"],
  ...["settings", "messages", "examples", "order"],
];

/** Like `withFields` for a whole file, but puts each new field where Postman does. */
export function withFileFields(file: JsonObject, changes: JsonObject): JsonObject {
  const written = withFields(file, changes);
  if (written === file) return file;
  const keys = keysOf(file).filter((key) => written[key] !== undefined);
  for (const key of Object.keys(changes)) {
    if (file[key] !== undefined || written[key] === undefined) continue;
    const later = FIELDS.slice(FIELDS.indexOf(key) + 1);
    keys.splice(keys.findLastIndex((each) => !later.includes(each)) + 1, 0, key);
  }
  return orderedObject(
    keys.map((key) => [key, written[key]]),
    file,
  );
}
