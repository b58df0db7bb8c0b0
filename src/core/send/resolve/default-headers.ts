import { headerValue, type Row, row } from "../../request/fields/rows";
import type { Request } from "../../request/model/request";
import type { Scopes } from "../../request/variables/scopes";

function withMissingHeaders(request: Request, headers: readonly Row[]): Request {
  const added = headers.filter(({ key }) => headerValue(request.headers, key.toLowerCase()) === undefined);
  return added.length > 0 ? { ...request, headers: [...request.headers, ...added] } : request;
}

/** Adds the headers that a script has set with `client.global.headers`. */
export function withScriptHeaders(request: Request, { headers }: Scopes): Request {
  return withMissingHeaders(
    request,
    Array.from(headers.values(), ({ key, value }) => row(key, value)),
  );
}

/** A default Host is used only if the URL has none. */
export function withDefaultHeaders(request: Request, headers?: readonly Row[]): Request {
  if (!headers) return request;
  const host = request.url.startsWith("/") ? headerValue(headers, "host") : undefined;
  const others = headers.filter(({ key }) => !/^host$/i.test(key));
  return withMissingHeaders({ ...request, url: (host ?? "") + request.url }, others);
}
