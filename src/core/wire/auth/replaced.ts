// The typed headers and query parameters that each auth type replaces or removes, as newman does.

import { enabled } from "../../request/fields/rows";
import type { Auth } from "../../request/model/request";

export const AWS_HEADERS = /^(authorization|x-amz-(date|security-token|content-sha256))$/i;
export const AWS_PARAMETERS = /^X-Amz-(Algorithm|Credential|Date|Security-Token|Signature|SignedHeaders)$/;
export const OAUTH1_PARAMETERS =
  /^oauth_(consumer_key|token|signature(_method)?|timestamp|nonce|version|callback|verifier|body_hash)$/;

interface Replaced {
  header(name: string): boolean;
  parameter(name: string): boolean;
}

const never = (): boolean => false;
const headerNamed = (wanted: string) => (name: string) => name.toLowerCase() === wanted.toLowerCase();
const NOTHING: Replaced = { header: never, parameter: never };
const AUTHORIZATION: Replaced = { header: headerNamed("Authorization"), parameter: never };

export function replacedBy({ type, params }: Auth): Replaced {
  const param = (name: string): string => enabled(params).findLast(({ key }) => key === name)?.value ?? "";
  // Auth that lacks its credentials leaves the request alone.
  const ifGiven = (keys: string[], parameter: Replaced["parameter"] = never): Replaced =>
    keys.some(param) ? { ...AUTHORIZATION, parameter } : NOTHING;
  const inQuery = (key: string): Replaced => ({ header: never, parameter: (name) => name === key });
  switch (type) {
    case "basic":
    case "ntlm":
    case "asap":
      return AUTHORIZATION;
    case "bearer":
      return ifGiven(["token"]);
    case "digest":
      return ifGiven(["username"]);
    case "hawk":
      return ifGiven(["authId"]);
    case "edgegrid":
      return ifGiven(["accessToken"]);
    case "oauth1":
      return ifGiven(["consumerKey"], (name) => OAUTH1_PARAMETERS.test(name));
    case "oauth2":
      return ifGiven(["accessToken", "accessTokenUrl"], (name) => name === "access_token");
    case "awsv4":
      return { header: (name) => AWS_HEADERS.test(name), parameter: (name) => AWS_PARAMETERS.test(name) };
    case "apikey":
      if (!param("key")) return NOTHING;
      return param("in") === "query"
        ? inQuery(param("key"))
        : { header: headerNamed(param("key")), parameter: never };
    case "jwt":
      return ["", "header"].includes(param("addTokenTo"))
        ? AUTHORIZATION
        : inQuery(param("queryParamKey") || "token");
    default:
      return NOTHING;
  }
}
