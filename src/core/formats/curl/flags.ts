// Parses the arguments of a curl command.

import { PerseusError } from "../../base/errors";
import { splitOnce } from "../../base/text";

export const LONG_NAMES: Record<string, string> = {
  A: "user-agent",
  b: "cookie",
  C: "continue-at",
  c: "cookie-jar",
  D: "dump-header",
  d: "data",
  E: "cert",
  e: "referer",
  F: "form",
  G: "get",
  g: "globoff",
  H: "header",
  I: "head",
  i: "include",
  K: "config",
  k: "insecure",
  L: "location",
  m: "max-time",
  N: "no-buffer",
  o: "output",
  r: "range",
  S: "show-error",
  s: "silent",
  T: "upload-file",
  U: "proxy-user",
  u: "user",
  v: "verbose",
  w: "write-out",
  X: "request",
  x: "proxy",
  Y: "speed-limit",
  y: "speed-time",
  z: "time-cond",
};

/** Includes flags that we ignore, so that their value is not taken for the URL. */
const TAKES_VALUE = new Set(
  `user-agent cookie continue-at cookie-jar dump-header data data-ascii data-binary data-raw data-urlencode json cert referer form form-string header
  config max-time output range upload-file proxy-user user write-out request proxy speed-limit speed-time time-cond url url-query oauth2-bearer aws-sigv4
  max-redirs cacert capath key key-type cert-type pass ciphers connect-timeout connect-to resolve retry retry-delay retry-max-time limit-rate interface
  noproxy proxy-header proxy-cacert socks4 socks5 socks5-hostname unix-socket abstract-unix-socket output-dir trace trace-ascii stderr tls-max
  pinnedpubkey max-filesize netrc-file keepalive-time expect100-timeout dns-servers doh-url local-port proto proto-redir request-target variable
  etag-save etag-compare alt-svc hsts crlfile curves tls13-ciphers preproxy rate`.split(/\s+/),
);

export interface Flag {
  /** The long name; "url" for a bare word. */
  name: string;
  typed: string;
  value: string;
}

export function readFlags(words: readonly string[]): Flag[] {
  const flags: Flag[] = [];
  for (let i = 0; i < words.length; i++) {
    const word = words[i] ?? "";
    const add = (name: string, typed: string, attached: string | undefined): boolean => {
      const value = TAKES_VALUE.has(name) ? (attached ?? words[++i]) : "";
      if (value === undefined)
        throw new PerseusError("syntax", `${typed} needs a value. Copy the whole command.`);
      flags.push({ name, typed, value });
      return TAKES_VALUE.has(name);
    };
    if (word.startsWith("--")) {
      const [typed, attached] = splitOnce(word, "=");
      if (typed !== "--") add(typed.slice(2), typed, attached);
    } else if (/^-./.test(word)) {
      for (let at = 1; at < word.length; at++) {
        const letter = word.charAt(at);
        if (add(LONG_NAMES[letter] ?? letter, `-${letter}`, word.slice(at + 1) || undefined)) break;
      }
    } else flags.push({ name: "url", typed: word, value: word });
  }
  return flags;
}
