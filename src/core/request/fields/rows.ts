// Rows are the key-value lines of a request: headers, query parameters, form fields and variables.
import * as z from "zod/mini";
import type { Json } from "../../base/json/value";

const rowShape = { key: z.string(), value: z.string(), disabled: z.boolean(), description: z.string() };
export const rowSchema = z.object(rowShape);

/** A null value is a key with no `=`. */
export const queryRowSchema = z.object({ ...rowShape, value: z.nullable(z.string()) });

/** With `file`, the value is a path. Empty `contentType` and `filename` mean the defaults. */
export const partSchema = z.object({
  ...rowShape,
  file: z.boolean(),
  contentType: z.string(),
  filename: z.string(),
  /** The header lines of a part written by hand in a .http file, sent as they are. */
  rawHeaders: z.optional(z.string()),
});

export type Row = z.infer<typeof rowSchema>;
export type QueryRow = z.infer<typeof queryRowSchema>;
export type Part = z.infer<typeof partSchema>;

/** `typed` is the value with its JSON type, which scripts see. A string has none. */
export interface VariableRow extends Row {
  typed?: Json;
  secret?: boolean;
}

export function row(key: string, value: string): Row {
  return { key, value, disabled: false, description: "" };
}

export function part(key: string, value: string, extras: Partial<Part> = {}): Part {
  return { ...row(key, value), file: false, contentType: "", filename: "", ...extras };
}

export function enabled<T extends { disabled: boolean }>(rows: readonly T[]): T[] {
  return rows.filter((candidate) => !candidate.disabled);
}

/** The value of the last enabled header with this lower-case name. */
export function headerValue(headers: readonly Row[], name: string): string | undefined {
  return headers.findLast((header) => !header.disabled && header.key.toLowerCase() === name)?.value;
}
