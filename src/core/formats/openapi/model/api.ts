// OpenAPI 2.0 to 3.2 as one list of operations.

import { PerseusError } from "../../../base/errors";
import { asObject, isObject } from "../../../base/json/value";
import { memoized } from "../../../base/memo";
import { lineOf } from "../../../base/structured/file";
import { childOf, followRefs, type LocatedValue } from "../../../base/structured/located";
import { membersAt, textAt } from "./fields";
import { Operation } from "./operation";
import { type PathTemplate, parseTemplate } from "./template";

const METHODS = new Set(["get", "put", "post", "delete", "options", "head", "patch", "trace", "query"]);

export interface Api {
  root: LocatedValue;
  title: string;
  templates: PathTemplate[];
  /** Throws if the path's `$ref` cannot be followed. */
  operationsAt(template: PathTemplate): Operation[];
}

/** The operations of other methods, such as COPY, by their names. */
function additionalOperationsAt(item: LocatedValue): [method: string, at: LocatedValue][] {
  const operations = membersAt(item, "additionalOperations");
  const [name] = operations.find(([method]) => !/^[\w!#$%&'*+.^`|~-]+$/.test(method)) ?? [];
  if (name === undefined) return operations;
  const line = lineOf(item.file, [...item.path, "additionalOperations", name]);
  throw new PerseusError(
    "format",
    `${item.file.source}:${line + 1}: ${JSON.stringify(name)} is not an HTTP method. Correct it.`,
    line,
  );
}

/** Cached by `root`, so pass a new root after any of its files has changed. */
export const apiOf = memoized((root: LocatedValue): Api => {
  const version = textAt(root, "openapi") || textAt(root, "swagger");
  if (!/^[23](\.|$)/.test(version)) {
    const cause = version ? `it is version ${version}` : 'it has no "openapi" or "swagger" field';
    throw new PerseusError(
      "format",
      `${root.file.source} is not an OpenAPI 2.0 or 3.x description: ${cause}. Name the description's main file.`,
    );
  }
  const paths = followRefs(childOf(root, "paths"));
  return {
    root,
    title: textAt(childOf(root, "info"), "title"),
    templates: Object.keys(asObject(paths.value))
      .filter((key) => !key.startsWith("x-"))
      .map((key) => ({ ...parseTemplate(key.replace(/^\/?/, "/")), key })),
    operationsAt: memoized((template: PathTemplate) => {
      const own = childOf(paths, template.key);
      const target = followRefs(own);
      // A path item may have fields beside its $ref.
      const holderOf = (key: string): LocatedValue => (childOf(own, key).value === undefined ? target : own);
      return Object.keys({ ...asObject(target.value), ...asObject(own.value) })
        .filter((key) => METHODS.has(key))
        .map((key) => [key, followRefs(childOf(holderOf(key), key))] as const)
        .filter(([, at]) => isObject(at.value))
        .concat(additionalOperationsAt(holderOf("additionalOperations")))
        .map(([key, at]) => new Operation(root, template, holderOf("parameters"), key.toUpperCase(), at));
    }),
  };
});
