// What the user's Lua adds to a send: the options `variables` and `before_send`, and the response for a callback.

import * as z from "zod/mini";
import { PerseusError } from "../base/errors";
import type { Scopes } from "../request/variables/scopes";
import type { Exchange } from "../send/exchange/exchange";
import type { Session } from "../send/exchange/session";
import { MAX_SCRIPT_BODY_BYTES, readWhole } from "../wire/response/body";

/** A variable without a value is a Lua function. */
export const luaVariablesSchema = z.array(z.object({ name: z.string(), value: z.optional(z.string()) }));
export type LuaVariables = z.infer<typeof luaVariablesSchema>;

/** Resolves with Lua's answer as JSON, or with nothing if the call is cancelled. */
export type CallLua = (call: { variable: string } | { request: object }) => Promise<string | undefined>;

const requestSchema = z.object({
  method: z.string(),
  url: z.string(),
  headers: z.array(z.object({ name: z.string(), value: z.string() })),
  body: z.optional(z.string()),
});

/** Like `--env-var`, Lua's variables override those of every file. */
export function defineLuaVariables(scopes: Scopes, variables: LuaVariables): void {
  for (const { name, value } of variables) {
    const common = { origin: "Lua", isOverride: true, isLiteral: true };
    scopes.secrets.addUserSecret(value);
    scopes.secretNames.add(name);
    scopes.client.delete(name);
    scopes.environment.set(
      name,
      value === undefined
        ? { ...common, value: `{{${name}}}`, origin: "a Lua function, at each send", luaFunctionName: name }
        : { ...common, value, secret: true },
    );
  }
}

async function resultOf<T>(answer: Promise<string | undefined>, schema: z.ZodMiniType<T>): Promise<T> {
  const json = await answer;
  if (json === undefined) throw new PerseusError("cancelled", "Cancelled.");
  const { result, problem } = JSON.parse(json);
  if (problem !== undefined) throw new PerseusError("variable", `Not sent: ${problem}`);
  return schema.parse(result);
}

export function luaHooks(
  callLua: CallLua,
  hasBeforeSend: boolean,
): Pick<Session, "provideVariable" | "editRequest"> {
  return {
    provideVariable: (variable) => resultOf(callLua({ variable }), z.string()),
    editRequest: hasBeforeSend ? (request) => resultOf(callLua({ request }), requestSchema) : undefined,
  };
}

/** A response as `send()` and `response()` give it. JSON cannot hold bytes, so the body is base64. */
export function responseForLua({ response, totalMs }: Exchange) {
  return (
    response && {
      status: response.status,
      headers: response.headers.map(({ name, value }) => ({ name, value })),
      body: readWhole(response.body, MAX_SCRIPT_BODY_BYTES, "Lua").toString("base64"),
      ms: Math.round(totalMs),
    }
  );
}

/** The arguments of `send()`'s callback. */
export function outcomeForLua(exchange: Exchange) {
  try {
    if (exchange.failure) return { problem: exchange.failure.message };
    const response = responseForLua(exchange);
    return response ? { response } : { problem: "Not sent: a script skipped the request." };
  } catch (error) {
    if (error instanceof PerseusError) return { problem: error.message };
    throw error;
  }
}
