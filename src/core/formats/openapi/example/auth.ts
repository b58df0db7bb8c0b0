// Converts security schemes to auth. The credentials are undefined variables, so the editor asks for them.

import { childOf, type LocatedValue } from "../../../base/structured/located";
import { row } from "../../../request/fields/rows";
import type { Auth } from "../../../request/model/request";
import { textAt } from "../model/fields";
import { type SecurityScheme, securityOf } from "../model/security";

interface Credentials {
  auth: Auth | null;
  /** API keys that are needed in addition to `auth`. */
  keys: { in: string; name: string; value: string }[];
  notices: string[];
}

function auth(type: string, params: Record<string, string>): Auth {
  const given = Object.entries(params).filter(([, value]) => value !== "");
  return { type, params: given.map(([key, value]) => row(key, value)) };
}

export function variableFor(name: string): string {
  return `{{${name.replace(/[^\w-]+/g, "_")}}}`;
}

const LOGIN = { username: "{{username}}", password: "{{password}}" };

/** A flow that needs a browser also needs a registered client, so it becomes a bearer token to fill in. */
function oauth2Auth({ at, scopes }: SecurityScheme): Auth {
  const flows = [
    ["client_credentials", "clientCredentials", "application"],
    ["password_credentials", "password", "password"],
  ] as const;
  for (const [grant, name, oldName] of flows) {
    const url = textAt(textAt(at, "flow") === oldName ? at : childOf(at, "flows", name), "tokenUrl");
    if (!url) continue;
    return auth("oauth2", {
      grant_type: grant,
      accessTokenUrl: /^\w+:\/\//.test(url) ? url : `{{baseUrl}}/${url.replace(/^\.?\//, "")}`,
      clientId: "{{clientId}}",
      clientSecret: "{{clientSecret}}",
      scope: scopes.join(" "),
      ...(name === "password" && LOGIN),
    });
  }
  return auth("bearer", { token: "{{accessToken}}" });
}

function apiKeyOf({ name, at }: SecurityScheme): Credentials["keys"][number] | undefined {
  const [type, scheme] = [textAt(at, "type"), textAt(at, "scheme")];
  if (type === "apiKey") return { in: textAt(at, "in"), name: textAt(at, "name"), value: variableFor(name) };
  return type === "http" && scheme
    ? { in: "header", name: "Authorization", value: `${scheme} ${variableFor(name)}` }
    : undefined;
}

function schemeAuth(scheme: SecurityScheme): Auth | undefined {
  const declared = textAt(scheme.at, "type");
  const type = declared === "http" ? textAt(scheme.at, "scheme").toLowerCase() : declared;
  if (type === "basic" || type === "digest") return auth(type, LOGIN);
  if (type === "bearer") return auth(type, { token: "{{token}}" });
  if (type === "oauth2" || type === "openIdConnect") return oauth2Auth(scheme);
  const key = apiKeyOf(scheme);
  return key && key.in !== "cookie"
    ? auth("apikey", { key: key.name, value: key.value, in: key.in })
    : undefined;
}

export function credentialsOf(root: LocatedValue, owner: LocatedValue): Credentials {
  const alternatives = securityOf(root, owner).filter((each) => each.length > 0);
  const isKnown = (scheme: SecurityScheme): boolean => (schemeAuth(scheme) ?? apiKeyOf(scheme)) !== undefined;
  const schemes = alternatives.find((each) => each.every(isKnown)) ?? alternatives[0] ?? [];
  // A request has only one auth. API keys can also be rows, so other schemes take priority.
  const isKey = ({ at }: SecurityScheme): number => Number(textAt(at, "type") === "apiKey");
  const main = schemes.toSorted((a, b) => isKey(a) - isKey(b)).find(schemeAuth);
  const others = schemes.filter((scheme) => scheme !== main);
  return {
    auth: (main && schemeAuth(main)) ?? null,
    keys: others.flatMap((scheme) => apiKeyOf(scheme) ?? []),
    notices: others
      .filter((scheme) => !apiKeyOf(scheme))
      .map(({ name }) => `The security scheme "${name}" cannot be written as auth here. Add it by hand.`),
  };
}
