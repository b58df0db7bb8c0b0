// Builds the context of an assistant, and wraps assistants for their callers.

import type { Assistant, AssistantContext } from "../assist/contract/assistant";
import { PerseusError, toFailure } from "../base/errors";
import { type Masker, maskedCopy } from "../base/mask";
import { OUTERMOST_VARIABLE } from "../base/variable-syntax";
import type { Scopes } from "../request/variables/scopes";
import { Substituter } from "../request/variables/substitute";
import type { SchemaLookupContext } from "./context";
import type { SchemaLoader } from "./loader";

/** Expands variables, except secret ones and dynamic ones such as {{$guid}}. */
function expandNonSecret(text: string, scopes: Scopes): string {
  return text.replace(OUTERMOST_VARIABLE, (typed) => {
    const substituter = new Substituter(scopes);
    try {
      const value = substituter.expand(typed);
      const isDynamic = [...substituter.names].some((name) => name.startsWith("$"));
      return isDynamic || substituter.secrets.size > 0 ? typed : value;
    } catch {
      return typed;
    }
  });
}

export function assistantContextOf(
  { scopes, inheritance }: SchemaLookupContext,
  isExplicit: boolean,
): AssistantContext {
  const scripts = inheritance.scripts.filter(({ phase }) => phase !== "test").map(({ source }) => source);
  return {
    expand: (text) => expandNonSecret(text, scopes),
    isExplicit,
    auth: inheritance.auth?.auth,
    scripts,
  };
}

/**
 * Masks the secrets of the schema's address in all output, and resolves definitions to lines of local files.
 */
export function withMaskingAndLocations(assistant: Assistant, loader: SchemaLoader, mask: Masker): Assistant {
  const guarded =
    <Args extends unknown[], T>(method: (...args: Args) => T) =>
    (...args: Args): T => {
      try {
        return method.apply(assistant, args);
      } catch (error) {
        const { code, message } = toFailure(error);
        throw new PerseusError(code, mask(message));
      }
    };
  return {
    matchedOperation: guarded(assistant.matchedOperation),
    check: guarded((parsed) => maskedCopy(assistant.check(parsed), mask)),
    complete: guarded(assistant.complete),
    hover: guarded((parsed, at) => maskedCopy(assistant.hover(parsed, at), mask)),
    definitionAt: guarded((parsed, at) => {
      const definition = assistant.definitionAt(parsed, at);
      return definition && loader.locate(definition);
    }),
    fill: guarded(assistant.fill),
    bodyTypes: assistant.bodyTypes && guarded(assistant.bodyTypes),
    successResponse: assistant.successResponse && guarded(assistant.successResponse),
    checkResponse: assistant.checkResponse && guarded(assistant.checkResponse),
    describeResponse: assistant.describeResponse && guarded(assistant.describeResponse),
  };
}

/** Extends `first` with the completions of the other descriptions. */
export function withCompletionsOf(first: Assistant, others: readonly Assistant[]): Assistant {
  return {
    ...first,
    complete(parsed, at) {
      const lists = [first, ...others].flatMap((assistant) => assistant.complete(parsed, at) ?? []);
      const list = lists.find(({ items }) => items.length > 0) ?? lists[0];
      const sameRange = lists.filter(
        ({ typed, charsAfterCursor }) => typed === list?.typed && charsAfterCursor === list.charsAfterCursor,
      );
      return list && { ...list, items: sameRange.flatMap(({ items }) => items) };
    },
  };
}
