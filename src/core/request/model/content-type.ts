import { bodyRowsOf, modeOf } from "../bodies/kinds";
import { mediaType } from "../fields/media-type";
import { enabled, headerValue } from "../fields/rows";
import type { Request } from "./request";

export function isContentType({ key }: { key: string }): boolean {
  return key.toLowerCase() === "content-type";
}

/** Whether a header without variables overrides the Content-Type of a form or multipart body. */
export function overridesFormType({ headers, body }: Pick<Request, "headers" | "body">): boolean {
  const type = headerValue(headers, "content-type");
  if (type === undefined || !body || body.disabled || enabled(bodyRowsOf(body) ?? []).length === 0)
    return false;
  return !mediaType(type).includes("{{") && mediaType(type) !== modeOf(body).contentType;
}

/** Disables such a header, because Postman always sends a form under its own Content-Type. */
export function withoutFormTypeOverride<R extends Pick<Request, "headers" | "body">>(request: R): R {
  if (!overridesFormType(request)) return request;
  const headers = request.headers.map((each) => (isContentType(each) ? { ...each, disabled: true } : each));
  return { ...request, headers };
}
