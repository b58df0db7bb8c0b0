// The interface that every auth type implements, and the helpers that they share.
import { PerseusError } from "../../base/errors";
import { basicCredentials, type OutgoingRequest, type ResponseHead } from "../http/message";

/** Reads an enabled row of `[Auth]`, with variables filled in. A missing row gives `fallback`, or "". */
export type AuthParams = (key: string, fallback?: string) => string;

export interface Token {
  accessToken: string;
  refreshToken?: string;
  idToken?: string;
  /** Milliseconds since 1970. */
  expiresAt?: number;
}

/** What the user needs to sign in on another device. */
export interface DeviceCode {
  code: string;
  page: string;
  /** A page that has the code filled in. */
  directPage?: string;
}

export interface AuthContext {
  notices: string[];
  /** Credentials that an auth type derives or fetches are added here, so that they are masked too. */
  secrets: string[];
  signal: AbortSignal;
  tokens: {
    get(key: string): Token | undefined;
    set(key: string, token: Token | undefined): void;
    /** In a parallel run: calls `fetch`, unless another request is already fetching this token. */
    fetchOnce?(key: string, signal: AbortSignal, fetch: () => Promise<Token>): Promise<Token>;
  };
  /** Sends a request of the auth flow, such as a token request. Absent in a preview. */
  fetch?(outgoing: OutgoingRequest): Promise<{ status: number; text: string }>;
  /** Absent if there is no user to sign in. */
  openBrowser?(url: string): void;
  /** Returns a function that hides the code again. Absent if there is no user to see it. */
  showDeviceCode?(prompt: DeviceCode): () => void;
  isUrlEncodingOff?: boolean;
}

export interface Authenticator {
  sign(outgoing: OutgoingRequest): OutgoingRequest | Promise<OutgoingRequest>;
  /** Called with the response. Returning true sends the request again, newly signed. */
  shouldRetry?(head: ResponseHead): boolean;
  /** How many times in a row `shouldRetry` is called. One by default. */
  retries?: number;
  /** The server authenticates the connection (NTLM), so all attempts must share a reserved one. */
  authenticatesConnection?: boolean;
}

export const UNSIGNED: Authenticator = { sign: (outgoing) => outgoing };

/** Postman sends a request with incomplete auth without credentials. We do the same, with a notice. */
export function unsignedWithNotice(context: AuthContext, cause: string): Authenticator {
  context.notices.push(`${cause}, so the request has no credentials.`);
  return UNSIGNED;
}

export function addNoticeOnce({ notices }: AuthContext, notice: string): void {
  if (!notices.includes(notice)) notices.push(notice);
}

/** Reads a row that must have one of `values`. The first is the default. */
export function readChoice(params: AuthParams, type: string, key: string, values: readonly string[]): string {
  const value = params(key).trim() || values[0];
  if (value && values.includes(value)) return value;
  throw new PerseusError(
    "auth",
    `${key} in [Auth: ${type}] is "${value}". Choose from: ${values.join(", ")}.`,
  );
}

export function secondsNow(): number {
  return Math.floor(Date.now() / 1000);
}

/** Builds a Basic header. It is a secret even without a password: some APIs take their key as the user. */
export function basicAuthHeader(user: string, password: string, secrets: string[]): string {
  const header = basicCredentials(user, password);
  if (password) secrets.push(password);
  if (user || password) secrets.push(header.slice("Basic ".length));
  return header;
}
