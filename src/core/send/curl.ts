// Exports a resolved request as a curl command.
import { shellWord } from "../base/text";
import { payloadFiles, payloadLength } from "../request/bodies/payload";
import { headerParameter } from "../request/fields/media-type";
import type { Part } from "../request/fields/rows";
import type { AuthParams } from "../wire/auth/authenticator";
import { findHeader, type Header, type OutgoingRequest } from "../wire/http/message";
import { proxyAndPeer } from "../wire/http/open";
import { type RequestSettings, usesPriorKnowledge } from "../wire/http/settings";
import { urlWithIpv6Zone } from "../wire/http/target";
import type { ResolvedRequest } from "./resolve/resolve";

/** Quotes text for curl's -F syntax, where `;`, `@` and `<` are special. */
function formWord(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&")}"`;
}

function partArguments(part: Part, path: string | undefined): string[] {
  // curl cuts the name at the first "=".
  const key = part.key.replaceAll("=", "%3D");
  if (!part.file && !part.contentType && !part.filename) return ["--form-string", `${key}=${part.value}`];
  const type = part.contentType || (part.file && !path ? "application/octet-stream" : "");
  const filename = part.filename || (part.file && !path) ? `;filename=${formWord(part.filename)}` : "";
  return [
    "-F",
    `${key}=${path ? `@${formWord(path)}` : formWord(part.value)}${filename}${type && `;type=${type}`}`,
  ];
}

/** curl guesses fewer media types than we do, so each file's type is given explicitly. */
function multipartArguments(parts: readonly Part[], { payload = [] }: OutgoingRequest): string[][] {
  const files = payloadFiles(payload);
  return parts.map((part) => {
    const file = part.file && part.value ? files.shift() : undefined;
    const framing = file && payload[payload.indexOf(file) - 1]?.toString();
    const guessed = /Content-Type: (.*)\r\n\r\n$/.exec(framing ?? "")?.[1] ?? "";
    return partArguments({ ...part, contentType: part.contentType || guessed }, file?.path);
  });
}

function bodyArguments({ request: { body } }: ResolvedRequest, outgoing: OutgoingRequest): string[][] {
  const [first] = outgoing.payload ?? [];
  if (body?.kind === "multipart" && body.parts.length > 0) return multipartArguments(body.parts, outgoing);
  if (!first) return body ? [["--data-raw", ""]] : [];
  return [Buffer.isBuffer(first) ? ["--data-raw", first.toString()] : ["--data-binary", `@${first.path}`]];
}

function headerArguments({ request: { body } }: ResolvedRequest, { headers }: OutgoingRequest): string[][] {
  const isMultipart = body?.kind === "multipart" && body.parts.length > 0;
  const lines = headers.flatMap(({ name, value, added }: Header): string[] => {
    if (added && /^(user-agent|accept|accept-encoding)$/i.test(name)) return [];
    // curl picks the boundary, and adds it to the header.
    if (isMultipart && /^content-length$/i.test(name)) return [];
    if (isMultipart && /^content-type$/i.test(name) && headerParameter(value, "boundary")) {
      return added ? [] : [`${name}: ${value.replace(/;\s*boundary=("[^"]*"|[^;]*)/i, "")}`];
    }
    return [value === "" ? `${name};` : `${name}: ${value}`];
  });
  // Without this, curl would add the Content-Type of a form.
  if (body && findHeader(headers, "content-type") === undefined) lines.push("Content-Type:");
  return lines.map((line) => ["-H", line]);
}

function socketArguments(socket: string): string[] {
  return socket.startsWith("@") ? ["--abstract-unix-socket", socket.slice(1)] : ["--unix-socket", socket];
}

function optionArguments(settings: RequestSettings, { target, headers }: OutgoingRequest): string[] {
  const isSecure = target.origin.startsWith("https:");
  const isPriorKnowledge = usesPriorKnowledge(target.origin, settings);
  return [
    ...(settings.follow_redirects ? ["-L"] : []),
    ...(findHeader(headers, "accept-encoding") ? ["--compressed"] : []),
    ...(/[[\]{}]/.test(target.path) ? ["--globoff"] : []),
    ...(/\/\.\.?([/?]|$)/.test(target.path) ? ["--path-as-is"] : []),
    ...(isSecure && !settings.verify_tls ? ["-k"] : []),
    ...(isSecure && settings.ca_file ? ["--cacert", settings.ca_file] : []),
    ...(target.socket ? socketArguments(target.socket) : []),
    ...(settings.proxy ? ["--proxy", settings.proxy.href] : []),
    ...(isSecure && settings.http2 ? ["--http2"] : []),
    ...(isPriorKnowledge ? ["--http2-prior-knowledge"] : []),
    ...(isPriorKnowledge && proxyAndPeer(target, settings).proxy ? ["--proxytunnel"] : []),
  ];
}

/** With -L, a needless -X would keep the method on a redirect that should change it. */
function methodArguments({ method, payload }: OutgoingRequest, hasData: boolean): string[] {
  if (method === "HEAD" && payloadLength(payload ?? []) === 0 && !hasData) return ["--head"];
  return method === (hasData ? "POST" : "GET") ? [] : ["-X", method];
}

/** Digest and NTLM need the server's challenge, so curl gets the password instead of a header. */
function challengeArguments({ auth }: ResolvedRequest): string[][] {
  if (auth?.type !== "digest" && auth?.type !== "ntlm") return [];
  const param: AuthParams = (key) => auth.params.findLast((each) => each.key === key)?.value ?? "";
  const domain = auth.type === "ntlm" && param("domain") ? `${param("domain")}\\` : "";
  return [[`--${auth.type}`, "-u", `${domain}${param("username")}:${param("password")}`]];
}

/** A curl command that sends what `outgoing` sends. */
export function exportCurl(resolved: ResolvedRequest, outgoing: OutgoingRequest): string {
  const { settings } = resolved;
  const body = bodyArguments(resolved, outgoing);
  const lines = [
    [
      "curl",
      ...optionArguments(settings, outgoing),
      ...methodArguments(outgoing, body.length > 0),
      urlWithIpv6Zone(outgoing.target),
    ],
    ...challengeArguments(resolved),
    ...headerArguments(resolved, outgoing),
    ...body,
  ];
  return lines.map((words) => words.map(shellWord).join(" ")).join(" \\\n  ");
}
