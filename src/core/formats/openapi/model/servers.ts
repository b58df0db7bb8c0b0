import { posix } from "node:path";
import { childOf, childrenOf, isUrl, type LocatedValue } from "../../../base/structured/located";
import { textAt, textsAt } from "./fields";
import { PLACEHOLDER, withSingleBraces } from "./template";

/** Where relative servers start, if the description is a local file. */
const LOCAL_BASE = new URL("http://localhost/");

function absoluteUrl(url: string, fetchedFrom: URL | undefined): string {
  if (/^\w+:\/\/|^[\w-]+(\.[\w-]+)+|^[\w-]+:\d|^\{/.test(url)) return url;
  if (url.startsWith("//")) return `${fetchedFrom?.protocol ?? "https:"}${url}`;
  const { origin, pathname } = fetchedFrom ?? LOCAL_BASE;
  // `URL` would encode the braces of a variable.
  return origin + posix.resolve(pathname.replace(/[^/]*$/, ""), url || "/");
}

function urlWithDefaults(server: LocatedValue): string {
  // Spring leaves an unresolved property as ${name}.
  const url = withSingleBraces(textAt(server, "url")).replace(/\$(?=\{[^{}]+\})/g, "");
  return url.replace(PLACEHOLDER, (_whole, name: string) => {
    const variable = childOf(server, "variables", name);
    const hasDefault = childOf(variable, "default").value !== undefined;
    return hasDefault ? textAt(variable, "default") : (textsAt(variable, "enum")[0] ?? `{{${name}}}`);
  });
}

/** The base URLs, without a final slash, that the innermost of `owners` names. There is at least one. */
export function serversOf(root: LocatedValue, ...owners: LocatedValue[]): string[] {
  const listed = [root, ...owners]
    .map((owner) => childrenOf(childOf(owner, "servers")).map(([, server]) => urlWithDefaults(server)))
    .findLast((urls) => urls.length > 0);
  const { source } = root.file;
  const fetchedFrom = isUrl(source) && URL.canParse(source) ? new URL(source) : undefined;
  if (listed) return listed.map((url) => absoluteUrl(url, fetchedFrom).replace(/\/$/, ""));
  const host = textAt(root, "host") || fetchedFrom?.host || "";
  const schemes = [root, ...owners]
    .map((owner) => textsAt(owner, "schemes"))
    .findLast((each) => each.length > 0);
  const isOwnHost =
    fetchedFrom?.host === host && (!schemes || schemes.includes(fetchedFrom.protocol.slice(0, -1)));
  const isSecure = isOwnHost
    ? fetchedFrom.protocol === "https:"
    : (schemes?.includes("https") ?? (host !== "" && !/^(localhost|127\.)/.test(host)));
  const base = textAt(root, "basePath").replace(/^\/?/, "/");
  return [`${isSecure ? "https" : "http"}://${host || LOCAL_BASE.host}${base}`.replace(/\/$/, "")];
}
