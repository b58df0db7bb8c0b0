import { mediaType, modeOf } from "../bodies/modes";
import { type Body, enabled, headerValue, type Request } from "./request";

export function isContentType({ key }: { key: string }): boolean {
  return key.toLowerCase() === "content-type";
}

/** Whether a server that reads the body as this type would misread it. Only rows have one encoding. */
export function misdescribes(contentType: string, body: Body): boolean {
  const type = mediaType(contentType);
  if (body.kind === "multipart") return !type.startsWith("multipart/");
  return body.kind === "form" && type !== modeOf(body).contentType;
}

export function misdescribedBody(body: Body): string {
  const { name, contentType } = modeOf(body);
  return `This Content-Type is sent, but the body is encoded as ${name}. Remove it to send ${contentType}.`;
}

/** Whether the request sends rows under a Content-Type other than their own. A variable's is not known yet. */
export function overridesFormType({ headers, body }: Pick<Request, "headers" | "body">): boolean {
  const type = headerValue(headers, "content-type");
  const rows = body?.kind === "form" ? body.rows : body?.kind === "multipart" ? body.parts : [];
  if (type === undefined || !body || body.disabled || enabled(rows).length === 0) return false;
  return !mediaType(type).includes("{{") && mediaType(type) !== modeOf(body).contentType;
}

/** The request as Postman sends it, which puts a form's own type in place of any other. */
export function withFormType<R extends Pick<Request, "headers" | "body">>(request: R): R {
  if (!overridesFormType(request)) return request;
  const headers = request.headers.map((each) => (isContentType(each) ? { ...each, disabled: true } : each));
  return { ...request, headers };
}
