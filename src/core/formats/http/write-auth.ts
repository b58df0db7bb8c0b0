// Writes auth as a header or query parameter, so that other clients send it too.

import { enabled, row } from "../../request/fields/rows";
import { authFromHeader } from "../../request/model/raw-message";
import type { Request } from "../../request/model/request";
import type { WriteContext } from "./write-body";

function withHeader(request: Request, key: string, value: string): Request {
  const others = request.headers.filter(
    (each) => each.disabled || each.key.toLowerCase() !== key.toLowerCase(),
  );
  return { ...request, headers: [...others, row(key, value)] };
}

export function withAuthWrittenOut(request: Request, context: WriteContext): Request {
  const { auth } = request;
  if (!auth || auth.type === "none") return request;
  const authorize = (value: string): Request => withHeader(request, "Authorization", value);
  const param = (key: string, fallback = ""): string =>
    enabled(auth.params).findLast((each) => each.key === key)?.value ?? fallback;
  const { type } = auth;
  if (type === "bearer") return param("token") ? authorize(`Bearer ${param("token")}`) : request;
  if (type === "apikey") {
    const [key, value] = [param("key"), param("value")];
    if (!key) return request;
    if (param("in") !== "query") return withHeader(request, key, value);
    // A "+" in a variable's value is encoded only if the key is sent as auth.
    if (value.includes("{{")) context.hints.auth = auth;
    const others = request.query.filter((each) => each.disabled || each.key !== key);
    return { ...request, query: [...others, row(key, value.replaceAll("+", "%2B"))] };
  }
  if (type === "basic" || type === "digest") {
    const [username, password] = [param("username"), param("password")];
    const header = `${type === "basic" ? "Basic" : "Digest"} ${username} ${password}`;
    // With a stored nonce, Perseus answers before it is challenged.
    if (type === "digest" && param("nonce")) context.hints.auth = auth;
    const [user, secret] = authFromHeader(header.trim())?.params ?? [];
    if (user?.value === username && secret?.value === password && !/\s/.test(password) && !context.hints.auth)
      return authorize(header);
    const pair = `${username}:${password}`;
    if (type === "basic" && !pair.includes("{{"))
      return authorize(`Basic ${Buffer.from(pair).toString("base64")}`);
  }
  context.hints.auth = auth;
  context.reportLoss(`Only Perseus applies the ${type} auth`);
  const hasToken = type === "oauth2" && param("accessToken") && param("addTokenTo") !== "queryParams";
  return hasToken ? authorize(`${param("headerPrefix", "Bearer").trim()} ${param("accessToken")}`) : request;
}
