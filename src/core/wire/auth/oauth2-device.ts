// The device authorization grant (RFC 8628).
import { setTimeout as delay } from "node:timers/promises";
import { PerseusError } from "../../base/errors";
import { abortReason } from "../http/failures";
import type { AuthContext, AuthParams, DeviceCode } from "./authenticator";
import { callEndpoint, type EndpointResponse, endpointError } from "./oauth2-endpoint";
import { extraParameters, type ParameterList, scopeParameters, withOverrides } from "./oauth2-params";

export const DEVICE_GRANT = "urn:ietf:params:oauth:grant-type:device_code";
const DEFAULT_INTERVAL_SECONDS = 5;
const SLOW_DOWN_SECONDS = 5;
const MIN_INTERVAL_SECONDS = 0.1;
const DEFAULT_LIFETIME_SECONDS = 900;
const MAX_LIFETIME_SECONDS = 24 * 3600;

function positiveOr(text: string | undefined, fallback: number): number {
  return Number(text) > 0 ? Number(text) : fallback;
}

function httpUrl(text = ""): string | undefined {
  return URL.canParse(text) && /^https?:$/.test(new URL(text).protocol) ? new URL(text).href : undefined;
}

/** The server's text is shown in a terminal, so control characters are removed. */
function deviceCodeIn(response: EndpointResponse): DeviceCode {
  const { device_code, user_code, verification_uri, verification_url, verification_uri_complete } =
    response.fields;
  if (!device_code || !user_code) throw endpointError(response, "no device_code and user_code");
  // Google uses verification_url, which is older than the standard.
  const page = httpUrl(verification_uri ?? verification_url);
  if (!page) throw endpointError(response, "no verification_uri that is a web page");
  return { code: user_code.replace(/\p{C}/gu, ""), page, directPage: httpUrl(verification_uri_complete) };
}

async function poll(
  params: AuthParams,
  context: AuthContext,
  { fields }: EndpointResponse,
): Promise<EndpointResponse> {
  const { signal } = context;
  const lifetime = Math.min(positiveOr(fields.expires_in, DEFAULT_LIFETIME_SECONDS), MAX_LIFETIME_SECONDS);
  const end = Date.now() + lifetime * 1000;
  const grant: ParameterList = [
    ["grant_type", DEVICE_GRANT],
    ["device_code", fields.device_code ?? ""],
  ];
  let interval = Math.max(positiveOr(fields.interval, DEFAULT_INTERVAL_SECONDS), MIN_INTERVAL_SECONDS);
  for (;;) {
    const left = Math.max(0, end - Date.now());
    await delay(Math.min(interval * 1000, left), undefined, { signal }).catch(() => {
      throw abortReason(signal);
    });
    if (interval * 1000 >= left) break;
    const response = await callEndpoint(params, context, "token", grant).catch((error) => {
      if (signal.aborted || !(error instanceof PerseusError) || error.code !== "timeout") throw error;
    });
    const error = response?.fields.error;
    if (!response) interval *= 2;
    else if (error === "slow_down") interval += SLOW_DOWN_SECONDS;
    else if (error === "expired_token") break;
    else if (error === "access_denied")
      throw new PerseusError("auth", "The OAuth 2 sign-in was declined. Send again for a new code.");
    else if (error !== "authorization_pending") return response;
  }
  throw new PerseusError(
    "auth",
    "The device code expired before anybody signed in. Send again for a new one.",
  );
}

/** Lets the user sign in on any device, and returns the token endpoint's last response. */
export async function authorizeDevice(params: AuthParams, context: AuthContext): Promise<EndpointResponse> {
  if (!params("deviceAuthUrl"))
    throw new PerseusError(
      "auth",
      "[Auth: oauth2] needs a deviceAuthUrl for the device grant. Add that row.",
    );
  if (!context.showDeviceCode) {
    throw new PerseusError(
      "auth",
      "This OAuth 2 grant needs a terminal to show its code. Without one, give accessToken a variable, or use client_credentials.",
    );
  }
  const fields = withOverrides(scopeParameters(params), extraParameters(params, "authRequestParams").body);
  const started = await callEndpoint(params, context, "device", fields);
  const hide = context.showDeviceCode(deviceCodeIn(started));
  return poll(params, context, started).finally(hide);
}
