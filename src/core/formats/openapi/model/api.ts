// OpenAPI 2.0, 3.0 and 3.1 as one list of operations.

import { PerseusError } from "../../../base/errors";
import { asObject, isObject } from "../../../base/json/value";
import { memoized } from "../../../base/memo";
import { childOf, follow, type Located } from "../../../base/structured/located";
import { textAt } from "./fields";
import { Operation } from "./operation";
import { type Template, templateOf } from "./template";

const METHODS = new Set(["get", "put", "post", "delete", "options", "head", "patch", "trace", "query"]);

export interface Api {
  root: Located;
  title: string;
  templates: Template[];
  /** Throws if the path's `$ref` cannot be followed. */
  operationsAt(template: Template): Operation[];
}

/** What was read is kept with `root`, so a change in any of its files calls for a new one. */
export const apiOf = memoized((root: Located): Api => {
  const version = textAt(root, "openapi") || textAt(root, "swagger");
  if (!/^[23](\.|$)/.test(version)) {
    const cause = version ? `it is version ${version}` : 'it has no "openapi" or "swagger" field';
    throw new PerseusError(
      "format",
      `${root.file.source} is no description in OpenAPI 2.0, 3.0 or 3.1: ${cause}. Name the description's main file.`,
    );
  }
  const paths = follow(childOf(root, "paths"));
  return {
    root,
    title: textAt(childOf(root, "info"), "title"),
    templates: Object.keys(asObject(paths.value))
      .filter((key) => !key.startsWith("x-"))
      .map((key) => ({ ...templateOf(key.replace(/^\/?/, "/")), key })),
    operationsAt: memoized((template: Template) => {
      const own = childOf(paths, template.key);
      const target = follow(own);
      // Fields may stand beside a path's $ref.
      const holderOf = (key: string): Located => (childOf(own, key).value === undefined ? target : own);
      return Object.keys({ ...asObject(target.value), ...asObject(own.value) })
        .filter((key) => METHODS.has(key))
        .map((key) => [key, follow(childOf(holderOf(key), key))] as const)
        .filter(([, at]) => isObject(at.value))
        .map(([key, at]) => new Operation(root, template, holderOf("parameters"), key.toUpperCase(), at));
    }),
  };
});
