import { basicCredentials, type Head, type Outgoing } from "../http/message";

/** The enabled rows of `[Auth]`, substituted. A missing one reads as `fallback`, or as "". */
export type Params = (key: string, fallback?: string) => string;

export interface Token {
  accessToken: string;
  refreshToken?: string;
  idToken?: string;
  /** Milliseconds since 1970. */
  expiresAt?: number;
}

/** What an auth type may need from the world. */
export interface AuthContext {
  notices: string[];
  /** Credentials that come into being here are added, so that they are masked too. */
  secrets: string[];
  signal: AbortSignal;
  tokens: {
    get(key: string): Token | undefined;
    set(key: string, token: Token | undefined): void;
    /** Where requests run side by side: `fetch`'s token, or that of one which is under way. */
    fetchOnce?(key: string, signal: AbortSignal, fetch: () => Promise<Token>): Promise<Token>;
  };
  /** Sends a request of the auth flow's own. Absent in a preview, which sends nothing. */
  fetch?(outgoing: Outgoing): Promise<{ status: number; text: string }>;
  /** Absent where nobody can sign in. */
  openBrowser?(url: string): void;
}

export interface Authenticator {
  sign(outgoing: Outgoing): Outgoing | Promise<Outgoing>;
  /** Told of the response to a first try; true asks for one more try. */
  challenged?(head: Head): boolean;
}

/** A Basic header, to be masked even without a password: some APIs take their key as the user name. */
export function secretBasic(user: string, password: string, secrets: string[]): string {
  const header = basicCredentials(user, password);
  if (password) secrets.push(password);
  if (user || password) secrets.push(header.slice("Basic ".length));
  return header;
}
