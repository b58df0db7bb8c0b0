// WebSocket and gRPC requests in the syntax of JetBrains' client, httpyac and kulala.nvim.

import { syntaxError } from "../../base/errors";
import { splitWords } from "../../base/variable-syntax";
import { type Body, guessTextBody } from "../../request/bodies/kinds";
import { row } from "../../request/fields/rows";
import { isContentType } from "../../request/model/content-type";
import { splitMessages } from "../../request/model/messages";
import type { Request } from "../../request/model/request";
import { importPathsFragment } from "../../request/tree/import-paths";
import { type Block, lastDirective } from "./blocks";

/** The grpcurl flags that kulala.nvim accepts as `# @grpc-NAME` and that we support. */
export const GRPC_DIRECTIVES = ["proto", "import-path", "plaintext", "insecure", "v"].map(
  (flag) => `grpc-${flag}`,
);

/** kulala.nvim uses grpcurl's arguments: flags, the address, and then the method. */
function withGrpcurlArguments(request: Request, line: number): Request {
  const words = splitWords(request.url);
  if (words.length < 2) return request;
  const [address, symbol = "", ...rest] = words.filter((word) => !/^-(plaintext|insecure|v)$/.test(word));
  const hasUnknownFlag = address?.startsWith("-") || symbol.startsWith("-");
  if (rest.length > 0 || hasUnknownFlag || /^(list|describe)$/.test(symbol))
    throw syntaxError(line, "Cannot read this call. Write GRPC host:port/package.Service/Method.");
  const method = symbol.includes("/") ? symbol : symbol.replace(/\.(?=\w+$)/, "/");
  const settings = words.includes("-insecure") ? [row("strictSSL", "false")] : [];
  return { ...request, url: [address, method].filter(Boolean).join("/"), settings };
}

/** Converts the other clients' WebSocket and gRPC request lines to ours. */
export function normalizeWebSocketOrGrpc(request: Request, line: number): Request {
  const { method, url, headers } = request;
  // Content-Type only selects the body's highlighting, so it is not sent as metadata.
  if (method === "GRPC")
    return withGrpcurlArguments(
      { ...request, headers: headers.filter((each) => !isContentType(each)) },
      line,
    );
  if (method !== "WS" && method !== "WSS") return request;
  const scheme = method === "WSS" && !/^(\{\{|\w+:\/\/|\/)/.test(url) ? "wss://" : "";
  return { ...request, method: "WEBSOCKET", url: scheme + url };
}

/** The first message determines the language of all. */
export function withMessageLanguage(body: Body | null): Body | null {
  if (body?.kind !== "text" || body.language === "json") return body;
  const first = guessTextBody(undefined, splitMessages(body.text)[0]?.text ?? "");
  return first.kind === "text" && first.language === "json" ? { ...body, language: "json" } : body;
}

/** Applies the proto and TLS options above a call. The call's own `@schema` note wins. */
export function withGrpcOptions(request: Request, block: Block): Request {
  const { handlers, directives } = block;
  const named = lastDirective(block, "grpc-proto")?.value;
  const folders = directives
    .filter(({ name, value }) => name === "grpc-import-path" && value)
    .map(({ value }) => value);
  const path =
    handlers.findLast(({ kind }) => kind === "proto")?.path ??
    (named && [named, importPathsFragment(folders)].filter(Boolean).join("#"));
  const note = path && !/^@schema\b/m.test(request.description) && `@schema ${path}`;
  return {
    ...request,
    description: [request.description, note].filter(Boolean).join("\n"),
    settings: [
      ...request.settings,
      ...(lastDirective(block, "grpc-insecure") ? [row("strictSSL", "false")] : []),
    ],
  };
}
