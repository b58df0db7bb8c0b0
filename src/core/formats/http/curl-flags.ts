// kulala.nvim passes `# @curl-FLAG` (since version 6, `# @kulala-curl--FLAG`) on to curl. These are the flags
// that have a counterpart here.

import { type Row, row } from "../../request/fields/rows";
import type { TlsFiles } from "../../request/model/defaults";
import { LONG_NAMES } from "../curl/flags";
import type { Directive } from "./blocks";

/** The settings that each flag stands for. A flag with none asks for what Perseus does anyway. */
const SWITCHES = new Map<string, Row[]>([
  ["insecure", [row("strictSSL", "false")]],
  ["location", [row("followRedirects", "true")]],
  ["location-trusted", [row("followRedirects", "true"), row("followAuthorizationHeader", "true")]],
  ["http2", [row("protocolVersion", "auto")]],
  ["http2-prior-knowledge", [row("protocolVersion", "http2")]],
  ["compressed", []],
  ["no-buffer", []],
  ["silent", []],
  ["verbose", []],
]);
const DURATIONS = new Map([
  ["max-time", "timeout"],
  ["connect-timeout", "connectTimeout"],
]);
const FILES = new Map<string, keyof TlsFiles>([
  ["cacert", "ca"],
  ["cert", "cert"],
  ["key", "key"],
]);

interface CurlEffect {
  settings?: Row[];
  tlsFiles?: TlsFiles;
}

/** Returns undefined for another directive, and for a flag or a value that has no counterpart. */
export function curlEffectOf({ name, value }: Directive): CurlEffect | undefined {
  const written = /^(?:kulala-)?curl--?(.+)$/.exec(name)?.[1];
  if (!written) return undefined;
  const flag = (written.length === 1 && LONG_NAMES[written]) || written;
  if (value === "") return SWITCHES.has(flag) ? { settings: SWITCHES.get(flag) } : undefined;
  const [duration, file] = [DURATIONS.get(flag), FILES.get(flag)];
  if (duration && /^\d+(\.\d+)?$/.test(value))
    return { settings: [row(duration, String(Math.ceil(Number(value) * 1000)))] };
  if (flag === "max-redirs" && /^\d+$/.test(value)) return { settings: [row("maxRedirects", value)] };
  if (flag === "unix-socket") return { settings: [row("unixSocket", value)] };
  // `--cert FILE:PASSPHRASE` is not supported, since an error about the path would leak the passphrase.
  const isPlainPath = !/\{\{|..:/.test(value);
  return file && isPlainPath ? { tlsFiles: { [file]: value.replace(/^(["'])(.*)\1$/, "$2") } } : undefined;
}

export function tlsFilesOf(directives: readonly Directive[]): TlsFiles {
  return Object.assign({}, ...directives.map((each) => curlEffectOf(each)?.tlsFiles));
}
