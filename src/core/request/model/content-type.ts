import { modeOf, rowsOf } from "../bodies/kinds";
import { mediaType } from "../fields/media-type";
import { enabled, headerValue } from "../fields/rows";
import type { Request } from "./request";

export function isContentType({ key }: { key: string }): boolean {
  return key.toLowerCase() === "content-type";
}

/** Whether the request sends rows under a Content-Type other than their own. A variable's is not known yet. */
export function overridesFormType({ headers, body }: Pick<Request, "headers" | "body">): boolean {
  const type = headerValue(headers, "content-type");
  if (type === undefined || !body || body.disabled || enabled(rowsOf(body) ?? []).length === 0) return false;
  return !mediaType(type).includes("{{") && mediaType(type) !== modeOf(body).contentType;
}

/** The request as Postman sends it, which puts a form's own type in place of any other. */
export function withFormType<R extends Pick<Request, "headers" | "body">>(request: R): R {
  if (!overridesFormType(request)) return request;
  const headers = request.headers.map((each) => (isContentType(each) ? { ...each, disabled: true } : each));
  return { ...request, headers };
}
