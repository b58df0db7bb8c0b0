import { mapOutsideVariables } from "./variable-syntax";

export function percentEncode(text: string, unsafe: RegExp): string {
  return text.replace(unsafe, (run) => Buffer.from(run).toString("hex").toUpperCase().replace(/../g, "%$&"));
}

// Postman's encode sets. "%" is in neither, so what is already encoded stays as it is.
export function encodeUrlPath(path: string): string {
  return percentEncode(path, /(?:[^!-~]|["<>`#?{}])+/g);
}

/** As in Postman, an "&" in the name of an undefined variable stays as typed. */
export function encodeSeparators(text: string): string {
  return mapOutsideVariables(text.replaceAll("#", "%23"), (piece) => piece.replaceAll("&", "%26"));
}

export function encodeQueryPart(text: string): string {
  return encodeSeparators(percentEncode(text, /(?:[^!-~]|["'<>])+/g));
}

export function encodeFormPart(text: string): string {
  return new URLSearchParams([["", text]]).toString().slice(1);
}
