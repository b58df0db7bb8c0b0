import { PerseusError } from "../../base/errors";
import { asObject, type Json, parseJsonOrString } from "../../base/json/value";
import { fastMerge } from "../../base/objects";
import type { Options } from "../../base/options";
import { enabled, type Row } from "../../request/fields/rows";

/** The keys of `[Settings]` that Perseus acts on, each with example values. Most are Postman's. */
export const SETTING_VALUES: Record<string, string[]> = {
  timeout: ["30000"],
  connectTimeout: ["5000"],
  unixSocket: ["/path/to.sock"],
  followRedirects: ["false", "true"],
  maxRedirects: ["10"],
  followOriginalHttpMethod: ["true", "false"],
  followAuthorizationHeader: ["true", "false"],
  removeRefererHeaderOnRedirect: ["true", "false"],
  strictSSL: ["false", "true"],
  protocolVersion: ["http2", "http1", "auto"],
  disableCookies: ["true", "false"],
  joinLines: ["true", "false"],
  disableUrlEncoding: ["true", "false"],
  disabledSystemHeaders: ['{"user-agent":true}'],
  tlsDisabledProtocols: ['["TLSv1_3"]', '["TLSv1_2","TLSv1_3"]'],
  tlsCipherSelection: ['["ECDHE-RSA-AES128-GCM-SHA256"]'],
  includeDefaultFields: ["true", "false"],
  messages: ["1"],
  subprotocols: ["graphql-transport-ws"],
};

/** The options for one request: the user's config, overridden by the request's `[Settings]`. */
export interface RequestSettings extends Options {
  /** With 0, `timeout` covers connecting too. */
  connectTimeout: number;
  /** With `http2`: speak it on `http://` too, where it cannot be negotiated. */
  priorKnowledge: boolean;
  keepMethodOnRedirect: boolean;
  keepAuthOnRedirect: boolean;
  /** Any method but HEAD may become GET, and a Referer is added unless `omitsReferer`. */
  redirectsAsPostman?: boolean;
  omitsReferer: boolean;
  encodeUrl: boolean;
  /** Line breaks are removed from a body file, as by `curl -d @file`. */
  joinsLines: boolean;
  /** A gRPC reply shows the fields that are at their default. */
  includesDefaultFields: boolean;
  /** Lower-case names of default headers to leave out. */
  omittedHeaders: Set<string>;
  /** In Postman's spelling, such as `TLSv1_2`. */
  disabledTlsVersions: string[];
  /** OpenSSL's names, in order of preference. Empty for Node's defaults. */
  ciphers: string[];
  /** A proxy for this request alone, in place of the one that the environment names. */
  proxy?: URL;
}

/** Whether a request to this origin is sent as HTTP/2 without TLS. */
export function usesPriorKnowledge(origin: string, { http2, priorKnowledge }: RequestSettings): boolean {
  return http2 && priorKnowledge && origin.startsWith("http:");
}

/** Prior knowledge is about one server, not about those that a redirect or an auth flow leads to. */
export function settingsAt(origin: string, ownOrigin: string, settings: RequestSettings): RequestSettings {
  return settings.priorKnowledge && origin !== ownOrigin ? { ...settings, priorKnowledge: false } : settings;
}

export function settingsFor(options: Options, rows: readonly Row[]): RequestSettings {
  const values = new Map(enabled(rows).map(({ key, value }) => [key, parseJsonOrString(value)]));
  const read = <T extends Json>(key: string, fallback: T): T => {
    const value = values.get(key) ?? fallback;
    const isAlike = Array.isArray(fallback) ? Array.isArray(value) : typeof value === typeof fallback;
    if (isAlike && !(typeof value === "number" && value < 0)) return value as T;
    throw new PerseusError(
      "request",
      `[Settings] ${key} cannot be "${value}". Write it as ${key}=${SETTING_VALUES[key]?.[0]}.`,
    );
  };
  const omitted = Object.entries(asObject(read("disabledSystemHeaders", {}))).filter(([, isOff]) => isOff);
  const version = read<string>("protocolVersion", options.http2 ? "auto" : "http1");
  return fastMerge(options, {
    timeout: read("timeout", options.timeout),
    connectTimeout: read("connectTimeout", 0),
    follow_redirects: read("followRedirects", options.follow_redirects),
    max_redirects: read("maxRedirects", options.max_redirects),
    verify_tls: read("strictSSL", options.verify_tls),
    http2: version !== "http1",
    priorKnowledge: version === "http2",
    cookies: !read("disableCookies", !options.cookies),
    keepMethodOnRedirect: read("followOriginalHttpMethod", false),
    keepAuthOnRedirect: read("followAuthorizationHeader", false),
    omitsReferer: read("removeRefererHeaderOnRedirect", false),
    joinsLines: read("joinLines", false),
    includesDefaultFields: read("includeDefaultFields", false),
    encodeUrl: !read("disableUrlEncoding", false),
    disabledTlsVersions: read<Json[]>("tlsDisabledProtocols", []).map(String),
    ciphers: read<Json[]>("tlsCipherSelection", []).map(String),
    omittedHeaders: new Set(omitted.map(([name]) => name.toLowerCase())),
  });
}
