// Helpers for the auth types that sign the request's origin and body.
import { PerseusError } from "../../base/errors";
import { mediaType } from "../../request/fields/media-type";
import { contentTypeOf, findHeader, type OutgoingRequest } from "../http/message";
import { type AuthContext, addNoticeOnce } from "./authenticator";

export function mediaTypeOf({ headers }: OutgoingRequest): string {
  return mediaType(contentTypeOf(headers));
}

/** Postman leaves a multipart form out of every signature. */
export function canHashBody(outgoing: OutgoingRequest, type: string, context: AuthContext): boolean {
  if (mediaTypeOf(outgoing) !== "multipart/form-data") return true;
  addNoticeOnce(context, `As in Postman, [Auth: ${type}] signs no hash of a multipart body.`);
  return false;
}

/** The origin as the server sees it: a typed Host header replaces the URL's host and port. */
export function signedOrigin({ target, headers }: OutgoingRequest): URL {
  const url = new URL(target.origin);
  const host = findHeader(headers, "host");
  if (!host) return url;
  const typed = `${url.protocol}//${host}`;
  if (!/[/\\?#@]/.test(host) && URL.canParse(typed)) return new URL(typed);
  throw new PerseusError(
    "auth",
    "Cannot sign the request: its Host header is not a host and port. Write it as example.com:8080.",
  );
}
