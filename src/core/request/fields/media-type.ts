// Reads header values, above all Content-Type.

/** The text language that a Content-Type names, if it is JSON or XML. */
export function languageOfType(contentType = ""): "json" | "xml" | undefined {
  const type = mediaType(contentType);
  if (/[/+]json$/.test(type)) return "json";
  return /[/+]xml$/.test(type) ? "xml" : undefined;
}

/** Like `languageOfType`, but a series of JSON values counts as JSON too. */
export function languageOfTypeOrStream(contentType = ""): "json" | "xml" | undefined {
  return /nd-?json|jsonl|json-seq/.test(mediaType(contentType)) ? "json" : languageOfType(contentType);
}

export function mediaType(contentType: string): string {
  return (contentType.split(";", 1)[0] ?? "").trim().toLowerCase();
}

/** A parameter of a header such as Content-Type, without its quotes. */
export function headerParameter(header: string, name: string): string | undefined {
  for (const [, key, quoted, bare] of header.matchAll(
    /;\s*([^\s=;]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]*))/g,
  )) {
    if (key?.toLowerCase() === name) return quoted?.replace(/\\(["\\])/g, "$1") ?? bare?.trim();
  }
  return undefined;
}

/** Adds a boundary to a multipart type that has none. */
export function withBoundary(
  contentType: string | undefined,
  boundary: string | undefined,
): string | undefined {
  const lacksOne =
    mediaType(contentType ?? "").startsWith("multipart/") && !headerParameter(contentType ?? "", "boundary");
  if (!lacksOne || !boundary) return contentType;
  return `${contentType?.replace(/;\s*(boundary=("")?\s*)?$/i, "")}; boundary=${boundary}`;
}

/** All values of a sent or received header. `name` is in lower case. */
export function headerValues(headers: readonly { name: string; value: string }[], name: string): string[] {
  return headers.filter((header) => header.name.toLowerCase() === name).map(({ value }) => value);
}
