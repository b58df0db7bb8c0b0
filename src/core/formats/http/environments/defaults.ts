// What an environment adds to each request: kulala.nvim's default headers, and JetBrains' SSLConfiguration.

import { dirname } from "node:path";
import { locateFile } from "../../../base/files/upload-path";
import { asObject, asText, type Json } from "../../../base/json/value";
import { type Row, row } from "../../../request/fields/rows";
import type { RequestDefaults, TlsFiles } from "../../../request/model/defaults";
import type { EnvironmentLayer } from "./security";

/** The spellings of kulala.nvim 5 and 6. */
export const HEADER_KEYS = ["$default_headers", "$kulalaDefaultHeaders"];

/** A null value turns a header off. */
export function headerRows(entries: [string, Json | undefined][]): Row[] {
  return entries.flatMap(([key, value]) => (value === null ? [] : row(key, asText(value))));
}

function headersOf(layers: readonly EnvironmentLayer[]): Row[] {
  const all = layers.flatMap(({ values }) =>
    HEADER_KEYS.flatMap((key) => Object.entries(asObject(values[key]))),
  );
  const lastOfEach = new Map(all.map((entry) => [entry[0].toLowerCase(), entry]));
  return headerRows([...lastOfEach.values()]);
}

/** `layers` come lowest priority first. */
export function defaultsOf(layers: readonly EnvironmentLayer[]): RequestDefaults {
  const setting = (key: string): { value?: Json; path?: string } =>
    layers
      .map(({ values, path }) => ({ value: asObject(values.SSLConfiguration)[key], path }))
      .findLast(({ value }) => value !== undefined) ?? {};
  // A file is a path, or an object with a path and a format.
  const file = (key: string): string | undefined => {
    const { value, path = "" } = setting(key);
    const written = typeof value === "string" ? value : asText(asObject(value).path);
    return written ? locateFile(written, [dirname(path)]) : undefined;
  };
  const tlsFiles: TlsFiles = { cert: file("clientCertificate"), key: file("clientCertificateKey") };
  const settings = setting("verifyHostCertificate").value === false ? [row("strictSSL", "false")] : [];
  return { headers: headersOf(layers), settings, tlsFiles };
}
