// JetBrains' `request` and `response` objects.
import type { JetBrainsInput, NamedValues } from "../contract/task";
import type { LargeIntegers } from "./large-integers";
import { strictObject, throwUnsupported } from "./unsupported";
import type { VariableStores } from "./variables";

function valuesIn(headers: NamedValues, name: unknown): string[] {
  const wanted = String(name).toLowerCase();
  return headers.filter(([each]) => each.toLowerCase() === wanted).map(([, value]) => value);
}

export function requestObject(
  { method, written, sent }: JetBrainsInput,
  variables: VariableStores,
  controls: object,
) {
  // JetBrains has `url.getRaw()` before the request, and `url()` after it.
  const part = (name: "url" | "body") => {
    const getRaw = (): string =>
      written[name] ?? throwUnsupported("request.body for a file or a multipart body");
    const filled = (): string => sent?.[name] ?? variables.substitute(getRaw());
    const methods = {
      getRaw,
      tryGetSubstituted: filled,
      toString: filled,
      ...(name === "body" && sent && { getComputed: filled }),
    };
    return strictObject(`request.${name}`, Object.assign(filled, methods));
  };
  const headers = (sent ?? written).headers.map(([name, value]) => {
    const filled = (): string => (sent ? value : variables.substitute(value));
    const raw = (sent && valuesIn(written.headers, name)[0]) ?? value;
    return strictObject("header", {
      name,
      value: filled,
      getRawValue: () => raw,
      tryGetSubstitutedValue: filled,
      tryGetSubstituted: filled,
    });
  });
  return strictObject("request", {
    method,
    url: part("url"),
    body: part("body"),
    headers: strictObject("request.headers", {
      all: () => [...headers],
      findByName: (wanted: unknown) =>
        headers.find(({ name }) => name.toLowerCase() === String(wanted).toLowerCase()) ?? null,
    }),
    variables: strictObject("request.variables", variables.writer("request")),
    environment: strictObject("request.environment", {
      // kulala.nvim's scripts read the file's variables here too.
      get: (name: unknown) => variables.reader("environment").get(name) ?? variables.reader("file").get(name),
    }),
    // This would count the items of a list variable, but Perseus refuses to send those.
    iteration: () => 0,
    ...controls,
  });
}

export function responseObject(
  { status, headers, body }: NonNullable<JetBrainsInput["response"]>,
  integers: LargeIntegers,
) {
  const [type = ""] = valuesIn(headers, "content-type");
  const mimeType = (type.split(";")[0] ?? "").trim().toLowerCase();
  const parse = (): unknown => {
    try {
      return /[/+]json$/.test(mimeType) ? integers.parse(body) : body;
    } catch {
      return body;
    }
  };
  let parsed: { value: unknown } | undefined;
  return strictObject("response", {
    status,
    responseCode: status,
    get body() {
      parsed ??= { value: parse() };
      return parsed.value;
    },
    contentType: strictObject("response.contentType", {
      mimeType,
      charset: /;\s*charset="?([^";\s]+)/i.exec(type)?.[1] ?? "UTF-8",
    }),
    headers: strictObject("response.headers", {
      valueOf: (name: unknown) => valuesIn(headers, name)[0] ?? null,
      valuesOf: (name: unknown) => valuesIn(headers, name),
    }),
  });
}
