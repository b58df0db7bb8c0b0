// Sends one request to an OAuth 2 server, and parses its response.

import { PerseusError } from "../../base/errors";
import { asObject, asText } from "../../base/json/value";
import { isCredentialField, type OutgoingRequest } from "../http/message";
import { buildTarget } from "../http/target";
import { splitSocketUrl } from "../http/unix-socket";
import { type AuthContext, type AuthParams, basicAuthHeader } from "./authenticator";
import { extraParameters, type ParameterList, withOverrides } from "./oauth2-params";
import { withAddedParameters } from "./query";

const STEPS = {
  token: { url: "accessTokenUrl", extras: "tokenRequestParams" },
  refresh: { url: "refreshTokenUrl", extras: "refreshRequestParams" },
  device: { url: "deviceAuthUrl", extras: "authRequestParams" },
} as const;
const SECRET_FIELDS = ["access_token", "refresh_token", "id_token", "device_code"];

type Step = keyof typeof STEPS;

export interface EndpointResponse {
  status?: number;
  fields: Record<string, string>;
}

function parseFields(text: string): Record<string, string> {
  try {
    return Object.fromEntries(
      Object.entries(asObject(JSON.parse(text))).map(([key, value]) => [key, asText(value)]),
    );
  } catch {
    return Object.fromEntries(new URLSearchParams(text));
  }
}

function requestFor(
  params: AuthParams,
  step: Step,
  grant: ParameterList,
  secrets: string[],
): OutgoingRequest {
  const extras = extraParameters(params, STEPS[step].extras);
  const url = params(STEPS[step].url) || params("accessTokenUrl");
  if (splitSocketUrl(url).socket) {
    throw new PerseusError(
      "auth",
      "OAuth 2.0 cannot ask for a token over a Unix socket. Fetch it with a request of its own.",
    );
  }
  const { userInfo, ...target } = buildTarget({ url, query: [], pathVariables: [] });
  const [id, secret] = [params("clientId"), params("clientSecret")];
  const inHeader = secret !== "" && params("client_authentication") !== "body";
  const client = Object.entries({
    // Many servers require client_id at the device endpoint even with a Basic header.
    client_id: inHeader && step !== "device" ? "" : id,
    client_secret: inHeader ? "" : secret,
  }).filter(([, value]) => value);
  const fromUrl = userInfo && basicAuthHeader(...userInfo, secrets);
  const basic = inHeader ? basicAuthHeader(id, secret, secrets) : fromUrl;
  const ownHeaders = Object.entries({
    "Content-Type": "application/x-www-form-urlencoded",
    Accept: "application/json",
    ...(basic && { Authorization: basic }),
  });
  for (const [name, value] of Object.values(extras).flat()) {
    if (value && (isCredentialField(name) || name.endsWith("assertion")) && !/_(type|use|method)$/.test(name))
      secrets.push(value);
  }
  return {
    method: "POST",
    target: withAddedParameters(target, extras.url),
    headers: withOverrides(ownHeaders, extras.header, (name) => name.toLowerCase()).map(([name, value]) => ({
      name,
      value,
    })),
    payload: [Buffer.from(new URLSearchParams(withOverrides([...grant, ...client], extras.body)).toString())],
  };
}

export async function callEndpoint(
  params: AuthParams,
  context: AuthContext,
  step: Step,
  grant: ParameterList,
): Promise<EndpointResponse> {
  const reply = await context.fetch?.(requestFor(params, step, grant, context.secrets));
  const fields = parseFields(reply?.text ?? "");
  context.secrets.push(...SECRET_FIELDS.flatMap((key) => fields[key] || []));
  return { status: reply?.status, fields };
}

/** `fallback` is shown if the server gives no reason. */
export function endpointError({ status, fields }: EndpointResponse, fallback: string): PerseusError {
  // FastAPI and Django give their reason as `detail`.
  const reason =
    [fields.error, fields.error_description].filter(Boolean).join(": ") || fields.detail || fallback;
  return new PerseusError(
    "auth",
    `The OAuth 2 server answered ${status} (${reason}). Check the rows of [Auth: oauth2].`,
  );
}
