import { OPEN_GATE } from "../../src/core/base/files/gate";
import { DEFAULT_OPTIONS } from "../../src/core/base/options";
import { parseStrictly } from "../../src/core/request/text/parse";
import { NO_INHERITANCE } from "../../src/core/request/tree/inheritance";
import { emptyScopes } from "../../src/core/request/variables/scopes";
import { execute } from "../../src/core/send/execute";
import { exchangePage } from "../../src/core/views/exchange";
import { CookieStore, memoryStorage } from "../../src/core/wire/cookies/jar";
import { tempFolder } from "./files";

export function newSession({ variables = {}, secrets = {}, options = {}, ...rest } = {}) {
  const scopes = emptyScopes(OPEN_GATE);
  for (const [key, value] of Object.entries({ ...variables, ...secrets })) {
    scopes.environment.set(key, { value, origin: "the test", secret: key in secrets });
  }
  const cookies = new CookieStore(memoryStorage());
  return {
    scopes,
    cookies,
    options: { ...DEFAULT_OPTIONS, ...options },
    tokens: new Map(),
    spoolFolder: tempFolder,
    ...rest,
  };
}

export function jobOf(text, folders = []) {
  return { name: "", trail: [], request: parseStrictly(text).request, inheritance: NO_INHERITANCE, folders };
}

/** Sends request text through the whole core. Returns the exchange. */
export async function send(
  text,
  { folders, session, observer, signal = new AbortController().signal, ...rest } = {},
) {
  return (await execute(jobOf(text, folders), session ?? newSession(rest), { signal, observer })).exchange;
}

export function bodyOf(exchange) {
  return exchange.failure?.message ?? exchange.response.body.firstBytes.toString();
}

export async function viewOf(exchange, view = "Body", raw = false) {
  const page = await exchangePage(exchange, view, raw);
  return { ...page, text: page.lines.join("\n"), remarks: page.banner.map(({ text }) => text).join("\n") };
}
