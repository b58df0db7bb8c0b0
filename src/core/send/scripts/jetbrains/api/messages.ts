// `request` and `response`.
import type { Input, Pairs } from "../contract/task";
import type { Digits } from "./digits";
import { closed, missing } from "./missing";
import type { Variables } from "./variables";

function valuesIn(headers: Pairs, name: unknown): string[] {
  const wanted = String(name).toLowerCase();
  return headers.filter(([each]) => each.toLowerCase() === wanted).map(([, value]) => value);
}

export function requestOf({ method, written, sent }: Input, variables: Variables) {
  // JetBrains has `url.getRaw()` before the request, and `url()` after it.
  const part = (name: "url" | "body") => {
    const getRaw = (): string => written[name] ?? missing("request.body for a file or a multipart body");
    const filled = (): string => sent?.[name] ?? variables.substitute(getRaw());
    const methods = { getRaw, tryGetSubstituted: filled, toString: filled };
    return closed(`request.${name}`, Object.assign(filled, methods));
  };
  const headers = (sent ?? written).headers.map(([name, value]) => {
    const filled = (): string => (sent ? value : variables.substitute(value));
    const raw = (sent && valuesIn(written.headers, name)[0]) ?? value;
    return closed("header", { name, value: filled, getRawValue: () => raw, tryGetSubstitutedValue: filled });
  });
  return closed("request", {
    method,
    url: part("url"),
    body: part("body"),
    headers: closed("request.headers", {
      all: () => [...headers],
      findByName: (wanted: unknown) =>
        headers.find(({ name }) => name.toLowerCase() === String(wanted).toLowerCase()) ?? null,
    }),
    variables: closed("request.variables", variables.writer("request")),
    environment: closed("request.environment", variables.reader("environment")),
    // It counts the items of a list variable, which is refused before the request is sent.
    iteration: () => 0,
  });
}

export function responseOf({ status, headers, body }: NonNullable<Input["response"]>, digits: Digits) {
  const [type = ""] = valuesIn(headers, "content-type");
  const mimeType = (type.split(";")[0] ?? "").trim().toLowerCase();
  const parse = (): unknown => {
    try {
      return /[/+]json$/.test(mimeType) ? digits.parse(body) : body;
    } catch {
      return body;
    }
  };
  let parsed: { value: unknown } | undefined;
  return closed("response", {
    status,
    get body() {
      parsed ??= { value: parse() };
      return parsed.value;
    },
    contentType: closed("response.contentType", {
      mimeType,
      charset: /;\s*charset="?([^";\s]+)/i.exec(type)?.[1] ?? "UTF-8",
    }),
    headers: closed("response.headers", {
      valueOf: (name: unknown) => valuesIn(headers, name)[0] ?? null,
      valuesOf: (name: unknown) => valuesIn(headers, name),
    }),
  });
}
