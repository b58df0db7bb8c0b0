// Converts headers to gRPC metadata.
import { PerseusError } from "../../base/errors";
import type { Header } from "../http/message";

const BASE64 = /^([\w+/-]{4})*([\w+/-]{2}(==)?|[\w+/-]{3}=?)?$/;
const RESERVED_NAMES =
  /^(content-(type|length)|te|grpc-(timeout|encoding|accept-encoding|status|message|message-type))$/;
const HTTP1_NAMES = /^(connection|keep-alive|proxy-connection|transfer-encoding|upgrade|http2-settings)$/;

export function isBinaryName(name: string): boolean {
  return name.endsWith("-bin");
}

/** The errors leave the value out, because it may be secret. */
function checkMetadata(name: string, value: string): void {
  const fail = (message: string): PerseusError => new PerseusError("request", message);
  if (!/^[\w.-]+$/.test(name))
    throw fail(
      `${JSON.stringify(name)} is not a valid name in gRPC metadata. Use letters, digits, "-", "_" and ".".`,
    );
  if (isBinaryName(name) && !BASE64.test(value))
    throw fail(`The metadata ${name} is binary, as its name ends in -bin. Write its value in base64.`);
  if (/[^ -~]/.test(value)) {
    throw fail(
      `The metadata ${name} has characters other than printable ASCII, which gRPC forbids. Name it ${name}-bin, and write its value in base64.`,
    );
  }
}

/** The headers that a call carries, with names in lower case. The value of a `-bin` name is base64. */
export function metadataOf(headers: readonly Header[], notices: string[]): Header[] {
  return headers.flatMap((header) => {
    const name = header.name.toLowerCase();
    if (RESERVED_NAMES.test(name) || HTTP1_NAMES.test(name)) {
      const reason = RESERVED_NAMES.test(name) ? "gRPC sets it itself" : "HTTP/2 forbids it";
      const remedy = name === "grpc-timeout" ? " Set timeout in [Settings]." : "";
      const notice = `The header ${header.name} is left out: ${reason}.${remedy}`;
      if (!notices.includes(notice)) notices.push(notice);
      return [];
    }
    checkMetadata(name, header.value);
    return [{ ...header, name }];
  });
}
