// The authorization code grant with PKCE (RFC 7636), through a loopback redirect (RFC 8252).
import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { messageOf, PerseusError } from "../../base/errors";
import { abortReason } from "../http/failures";
import { bareHost } from "../http/proxy";
import type { AuthContext, AuthParams } from "./authenticator";
import type { ParameterList } from "./oauth2-params";

const SIGN_IN_MS = 5 * 60_000;

export function codeChallenge(verifier: string): string {
  return createHash("sha256").update(verifier).digest("base64url");
}

function checkedUrl(text: string, isAllowed: (url: URL) => boolean, message: string): URL {
  if (URL.canParse(text) && isAllowed(new URL(text))) return new URL(text);
  throw new PerseusError("auth", message);
}

function awaitCode(server: Server, state: string, signal: AbortSignal): Promise<string> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(
      () => reject(new PerseusError("auth", "Nobody signed in within 5 minutes. Send again.")),
      SIGN_IN_MS,
    );
    const onAbort = (): void => reject(abortReason(signal));
    signal.addEventListener("abort", onAbort);
    server.once("close", () => {
      clearTimeout(timer);
      signal.removeEventListener("abort", onAbort);
    });
    server.on("request", (request, response) => {
      const answer = new URLSearchParams(request.url?.replace(/^[^?]*/, ""));
      const code = answer.get("code");
      if (answer.get("state") !== state)
        return void response.writeHead(400).end("This is not the sign-in that Perseus waits for.");
      response.writeHead(200, { "content-type": "text/plain", connection: "close" });
      response.end(code ? "Signed in. You can go back to Neovim." : "The sign-in failed. Neovim shows why.");
      const reason = answer.get("error_description") ?? answer.get("error") ?? "no code came back";
      response.once("close", () =>
        code ? resolve(code) : reject(new PerseusError("auth", `The OAuth 2 sign-in failed: ${reason}.`)),
      );
    });
  });
}

/** Lets the user sign in, and returns the fields of the token request. */
export async function authorizeInBrowser(
  params: AuthParams,
  fields: ParameterList,
  context: AuthContext,
): Promise<Record<string, string>> {
  if (!context.openBrowser) {
    throw new PerseusError(
      "auth",
      "This OAuth 2 grant needs a browser. In a run, set accessToken to a {{variable}} that holds a token, or use client_credentials.",
    );
  }
  const page = checkedUrl(
    params("authUrl"),
    (url) => /^https?:$/.test(url.protocol),
    "[Auth: oauth2] needs an authUrl that starts with https://.",
  );
  const typed = params("redirect_uri");
  const redirect = checkedUrl(
    typed || "http://127.0.0.1/callback",
    (url) => url.protocol === "http:" && ["127.0.0.1", "localhost", "[::1]"].includes(url.hostname),
    "redirect_uri must be on this machine, such as http://127.0.0.1:8765/callback. Change it here and at the provider.",
  );

  const server = createServer().listen(
    Number(redirect.port),
    bareHost(redirect).replace("localhost", "127.0.0.1"),
  );
  try {
    await once(server, "listening").catch((error) => {
      throw new PerseusError(
        "auth",
        `Cannot listen for the OAuth 2 redirect: ${messageOf(error)}. Free the port, or change redirect_uri.`,
      );
    });
    // Providers compare the URI exactly, so a URI with a port is sent as typed.
    const isFixed = redirect.port !== "";
    redirect.port = String((server.address() as AddressInfo).port);
    const redirectUri = isFixed ? typed : redirect.href;
    const [state, verifier] = [randomBytes(16).toString("base64url"), randomBytes(32).toString("base64url")];
    const query = {
      response_type: "code",
      client_id: params("clientId"),
      redirect_uri: redirectUri,
      state,
      code_challenge: codeChallenge(verifier),
      code_challenge_method: "S256",
    };
    for (const [key] of fields) page.searchParams.delete(key);
    for (const [key, value] of fields) page.searchParams.append(key, value);
    for (const [key, value] of Object.entries(query)) page.searchParams.set(key, value);
    const signedIn = awaitCode(server, state, context.signal);
    context.openBrowser(page.href);
    const code = await signedIn;
    context.secrets.push(code, verifier);
    return {
      grant_type: "authorization_code",
      code,
      redirect_uri: redirectUri,
      code_verifier: verifier,
    };
  } finally {
    server.close().closeAllConnections();
  }
}
