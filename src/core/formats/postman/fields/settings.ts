import {
  asObject,
  asText,
  type Json,
  type JsonObject,
  parseJsonOrString,
  withFields,
} from "../../../base/json/value";
import { type Row, row } from "../../../request/fields/rows";
import { unlessEmpty } from "./rows";

/** Postman has no disabled settings, but it ignores unknown keys, so this prefix disables one. */
const DISABLED = "# ";

export function readSettings(stored: Json | undefined): Row[] {
  return Object.entries(asObject(stored)).flatMap(([key, value]) => {
    // Postman adds empty objects such as `disabledSystemHeaders` by itself.
    if (value === undefined || asText(value) === "{}") return [];
    const disabled = key.startsWith(DISABLED);
    return [{ ...row(disabled ? key.slice(DISABLED.length) : key, asText(value)), disabled }];
  });
}

export function writeSettings(stored: Json | undefined, settings: readonly Row[]): Json | undefined {
  const old = asObject(stored);
  const keyOf = ({ key, disabled }: Row): string => (disabled ? DISABLED + key : key);
  const changes: JsonObject = Object.fromEntries([
    ...readSettings(stored).map((setting) => [keyOf(setting), undefined]),
    ...settings.map((setting) => {
      const value = old[keyOf(setting)];
      return [
        keyOf(setting),
        value !== undefined && asText(value) === setting.value ? value : parseJsonOrString(setting.value),
      ];
    }),
  ]);
  const written = withFields(old, changes);
  return written === old ? stored : unlessEmpty(written);
}
