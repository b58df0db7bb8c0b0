// Converts a curl command to a request.

import { win32 } from "node:path";
import { PerseusError } from "../../base/errors";
import { splitOnce } from "../../base/text";
import { type Body, modeOf } from "../../request/bodies/kinds";
import { headerValue, type Part, row } from "../../request/fields/rows";
import { parseQuery, splitQuery } from "../../request/fields/url";
import { authOf } from "../../request/model/raw-message";
import { type Auth, newRequest, type Request } from "../../request/model/request";
import { normalMethod } from "../../request/text/request-line";
import { type Flag, readFlags } from "./flags";
import { bodyOfText, readDataFlag, readFormFlag } from "./import-body";
import { splitCommand, withoutHeredoc } from "./shell-words";
import { splitWindowsCommand } from "./windows-words";

const FORM_TYPE = "application/x-www-form-urlencoded";
/** Perseus does these anyway. */
const IMPLIED = new Set(["location", "compressed", "globoff", "path-as-is", "basic"]);
const HEADER_FLAGS: Record<string, string> = { "user-agent": "User-Agent", referer: "Referer" };

class Importer {
  readonly request = newRequest();
  readonly notices: string[] = [];
  readonly ignored = new Set<string>();
  readonly #data: (string | { file: string })[] = [];
  readonly #parts: Part[] = [];
  readonly #query: string[] = [];
  /** The last value of each flag that `finish` interprets. */
  readonly #given = new Map<string, string>();

  /** `input` is the command's here-document, if it has one. */
  constructor(private readonly input: string | undefined) {}

  add(flag: Flag): void {
    const { name, typed, value } = flag;
    const { headers, settings } = this.request;
    const set = (key: string, text: string): void => {
      this.request.settings = [...settings.filter((setting) => setting.key !== key), row(key, text)];
    };
    if (name === "header") this.#addHeader(flag);
    else if (/^(data(-ascii|-binary|-raw|-urlencode)?|json)$/.test(name)) this.#addData(flag);
    else if (name === "form" || name === "form-string") this.#parts.push(readFormFlag(flag, this.notices));
    else if (name === "url-query") this.#query.push(String(readDataFlag(flag)));
    else if (Object.hasOwn(HEADER_FLAGS, name)) headers.push(row(HEADER_FLAGS[name] ?? name, value));
    else if (name === "cookie" && value.includes("=")) headers.push(row("Cookie", value));
    else if (name === "range") headers.push(row("Range", `bytes=${value}`));
    else if (name === "insecure") set("strictSSL", "false");
    else if (name === "unix-socket") set("unixSocket", value.replace(/^@/, "./@"));
    else if (name === "abstract-unix-socket") set("unixSocket", `@${value}`);
    else if (/^http(1\.1|2|2-prior-knowledge)$/.test(name)) this.#given.set("version", name);
    else if (name === "max-redirs" && /^\d+$/.test(value)) set("maxRedirects", value);
    else if (name === "max-time" && Number(value) > 0)
      set("timeout", String(Math.round(Number(value) * 1000)));
    else if (name === "url" && this.#given.has("url")) this.ignored.add(`the extra URL ${value}`);
    else if (/^(url|request|get|head|upload-file|user|digest|ntlm|oauth2-bearer|aws-sigv4)$/.test(name))
      this.#given.set(name, value);
    else if (!IMPLIED.has(name)) this.ignored.add(name === "cookie" ? `${typed} ${value}` : typed);
    if (name === "json") this.#given.set(name, "");
  }

  #addData(flag: Flag): void {
    const piece = readDataFlag(flag);
    const dropsLineBreaks = flag.name === "data" || flag.name === "data-ascii";
    if (typeof piece !== "string" && piece.file === "-" && this.input !== undefined) {
      this.#data.push(dropsLineBreaks ? this.input.replace(/[\r\n]/g, "") : `${this.input}\n`);
      return;
    }
    if (typeof piece !== "string" && dropsLineBreaks) this.request.settings.push(row("joinLines", "true"));
    this.#data.push(piece);
  }

  #addHeader({ typed, value: line }: Flag): void {
    const [, name, separator, value = ""] = /^(:?[^:;]+)([:;])(.*)$/s.exec(line) ?? [];
    if (!name) this.ignored.add(`${typed} ${line}`);
    // "Name:" takes one of curl's own headers away, and "Name;" sends an empty one.
    else if (separator === ":" && value.trim() === "") this.#given.set(`without ${name.toLowerCase()}`, "");
    // The length is computed, and would be wrong after the first edit.
    else if (!/^content-length$/i.test(name)) this.request.headers.push(row(name.trim(), value.trim()));
  }

  finish(): void {
    const { request } = this;
    const given = this.#given;
    const url = given.get("url");
    if (url === undefined)
      throw new PerseusError("syntax", "The curl command has no URL. Copy the whole command.");
    Object.assign(request, splitQuery(url));
    if (given.has("get")) this.#query.push(...this.#data.splice(0).map((piece) => this.#requireText(piece)));
    request.query.push(...this.#query.flatMap(parseQuery));
    request.body = this.#body();
    const bodyMethod = given.has("upload-file") ? "PUT" : request.body ? "POST" : "GET";
    request.method = normalMethod(given.get("request") ?? (given.has("head") ? "HEAD" : bodyMethod));
    request.auth = this.#auth();
    this.#readVersion();
  }

  /** Without TLS, `--http2` only asks for an upgrade, so it must work with an HTTP/1 server. */
  #readVersion(): void {
    const { url, settings } = this.request;
    const version = this.#given.get("version");
    if (!version?.startsWith("http2")) return;
    const isUpgrade = version === "http2" && !/^https:/i.test(url);
    settings.push(row("protocolVersion", isUpgrade ? "auto" : "http2"));
    if (isUpgrade) this.notices.push("On http://, --http2 is sent as HTTP/1.1. Use --http2-prior-knowledge.");
  }

  #requireText(piece: string | { file: string }): string {
    if (typeof piece === "string") return piece;
    throw new PerseusError(
      "syntax",
      `@${piece.file} is mixed with other data. A body is either one file or text.`,
    );
  }

  #body(): Body | null {
    const { request } = this;
    const upload = this.#given.get("upload-file");
    const [first] = this.#data;
    if ([upload, first, this.#parts[0]].filter((each) => each !== undefined).length > 1) {
      throw new PerseusError(
        "syntax",
        "The command mixes -d, -F and -T, which curl refuses too. Keep one kind.",
      );
    }
    if (upload !== undefined) {
      if (request.url.endsWith("/")) request.url += win32.basename(upload);
      return { kind: "binary", disabled: false, path: upload };
    }
    if (this.#parts.length > 0) return { kind: "multipart", disabled: false, parts: this.#parts };
    if (first === undefined) return null;

    const isJson = this.#given.has("json");
    const addMissing = (name: string, value: string): void => {
      const key = name.toLowerCase();
      if (headerValue(request.headers, key) === undefined && !this.#given.has(`without ${key}`))
        request.headers.push(row(name, value));
    };
    if (isJson) for (const name of ["Content-Type", "Accept"]) addMissing(name, "application/json");
    if (typeof first !== "string" && this.#data.length === 1) {
      addMissing("Content-Type", FORM_TYPE);
      if (first.file === "-")
        this.notices.push("The command reads its body from standard input. Name a file in its place.");
      return { kind: "binary", disabled: false, path: first.file === "-" ? "" : first.file };
    }
    const text = this.#data.map((piece) => this.#requireText(piece)).join(isJson ? "" : "&");
    const contentType =
      headerValue(request.headers, "content-type") ??
      (this.#given.has("without content-type") ? "" : undefined);
    const body = bodyOfText(text, contentType, this.notices);
    const mode = modeOf(body);
    if (contentType === undefined && mode.name === "raw") addMissing("Content-Type", FORM_TYPE);
    else if (contentType === undefined && body.kind === "text")
      this.notices.push(
        `The body looks like ${mode.name}, and is sent as such; curl would send it as a form.`,
      );
    // The mode implies this header, and an explicit one would stay after a change of mode.
    if (contentType === mode.contentType || body.kind === "multipart")
      request.headers = request.headers.filter(({ key }) => !/^content-type$/i.test(key));
    return body;
  }

  #auth(): Auth | null {
    const given = this.#given;
    const [user, password = ""] = splitOnce(given.get("user") ?? "", ":");
    const [, , region = "", service = ""] = given.get("aws-sigv4")?.split(":") ?? [];
    if (given.has("oauth2-bearer")) return authOf("bearer", { token: given.get("oauth2-bearer") ?? "" });
    if (given.has("aws-sigv4"))
      return authOf("awsv4", { accessKey: user, secretKey: password, region, service });
    const type = ["ntlm", "digest"].find((each) => given.has(each)) ?? "basic";
    return given.has("user") ? authOf(type, { username: user, password }) : null;
  }
}

/** Parses a curl command without running it. The notices list what was ignored. */
export function importCurl(command: string): { request: Request; notices: string[] } {
  const { text, input } = withoutHeredoc(
    command.replace(/^\s*(```\w*\s*)?([$>%]\s+|(PS )?[A-Z]:\\[^>\n]*>\s*(?=curl|&))?(&\s+)?|```\s*$/g, ""),
  );
  const { words, rest } = splitWindowsCommand(text) ?? splitCommand(text);
  if (!/^(.*[/\\])?curl(\.exe)?$/i.test(words[0] ?? ""))
    throw new PerseusError("syntax", "This is not a curl command. Copy one that starts with curl.");
  const importer = new Importer(input);
  for (const flag of readFlags(words.slice(1))) importer.add(flag);
  importer.finish();
  const { request, notices, ignored } = importer;
  if (rest) ignored.add(`"${splitOnce(rest, "\n")[0].slice(0, 40)}"`);
  return {
    request,
    notices: ignored.size > 0 ? [...notices, `Ignored: ${[...ignored].join(", ")}.`] : notices,
  };
}
