// Writes a collection as one .http file. The format has no folders, so each request repeats what it inherits.

import { basename, dirname, extname, join } from "node:path";
import { enabled, type Row, row } from "../../request/fields/rows";
import type { Group } from "../../request/model/request";
import { EMPTY_GROUP } from "../../request/tree/node";
import { FlatVariableScope, variableNames } from "../contract/flat-scope";
import type { Created } from "../contract/format";
import { ConversionLosses } from "../contract/losses";
import type { NewItem } from "../contract/new-item";
import { noHints } from "./hints";
import { normalize } from "./variables/normalize";
import { commentLines, writeRequest } from "./write-request";

const SCHEMA_NOTE = /^[ \t]*@schema[ \t].*/m;

/** Whether `@name = value` can hold the variable. VS Code reads a backslash there as an escape. */
function fitsDefinition({ key, value }: Row): boolean {
  return /^[\w.$-]+$/.test(key) && value === value.trim() && !/[\r\n\\]/.test(value);
}

function capturedNames({ stored, group, children = [] }: NewItem): string[] {
  const own = enabled((stored?.request ?? group)?.captures ?? []).map(({ key }) => key);
  return [...own, ...children.flatMap(capturedNames)];
}

/** An `@name = value` line would override what a capture sets, so such a variable becomes a comment. */
function withCapturedDisabled(root: NewItem, losses: ConversionLosses): NewItem {
  const captured = new Set(capturedNames(root));
  const disable = (variable: Row): Row => {
    if (variable.disabled || !captured.has(variable.key)) return variable;
    if (variable.value)
      losses.add("A capture sets these variables, so their first values are left out", `{{${variable.key}}}`);
    return { ...variable, disabled: true, value: "" };
  };
  const visit = ({ group, children, ...item }: NewItem): NewItem => ({
    ...item,
    group: group && { ...group, variables: group.variables.map(disable) },
    children: children?.map(visit),
  });
  return visit(root);
}

export function createHttp(given: NewItem, path: string): Created {
  const losses = new ConversionLosses();
  const root = withCapturedDisabled(given, losses);
  const files: Created["files"] = new Map();
  const scope = new FlatVariableScope(root, fitsDefinition);
  const { description, variables } = root.group ?? EMPTY_GROUP;
  scope.include(variables);
  const attach = (bytes: Uint8Array): string => {
    const name = `${basename(path, extname(path))}.body${files.size + 1}.bin`;
    files.set(join(dirname(path), name), bytes);
    return `./${name}`;
  };

  const visit = (item: NewItem, trail: string[], outer: Group[]): string[][] => {
    const { stored, group = EMPTY_GROUP, children = [], scripts = [], examples = [] } = item;
    const reportLoss = (what: string): void => losses.addAt(trail, what);
    if (scripts.length > 0) reportLoss("Left out scripts");
    if (examples.length > 0) reportLoss("Left out examples");
    if (!stored) {
      const { variables: own } = group;
      for (const { key } of enabled(own).filter((each) => !fitsDefinition(each)))
        losses.add(
          "No @name = value can hold these variables, so their values are written where they are used",
          `{{${key}}}`,
        );
      for (const { key } of enabled(own).filter(({ secret }) => secret))
        losses.add(
          "These variables are no longer masked; move them to http-client.private.env.json",
          `{{${key}}}`,
        );
      if (trail.length > 0 && children.length === 0) reportLoss("Left out an empty folder");
      const notes = trail.length > 0 ? commentLines(group.description) : [];
      return [
        ...(notes.length > 0 ? [["###", ...commentLines(`${trail.join(" / ")}:`), ...notes]] : []),
        ...children.flatMap((child) => visit(child, [...trail, child.name], [...outer, group])),
      ];
    }
    const { request, inactiveBodies } = stored;
    if (inactiveBodies.length > 0) reportLoss("Left out a body that is not sent");
    const notes = [...outer.slice(1), request].map((each) => SCHEMA_NOTE.exec(each.description)?.[0]);
    const inheritedNote = notes.at(-1) ? undefined : notes.findLast(Boolean);
    const whole = {
      ...request,
      description: [request.description, inheritedNote].filter(Boolean).join("\n"),
      auth: request.auth ?? outer.findLast(({ auth }) => auth)?.auth ?? null,
      settings: [...outer.flatMap(({ settings }) => enabled(settings)), ...request.settings],
      captures: [...outer, request].flatMap(({ captures }) => captures),
      asserts: [...outer, request].flatMap(({ asserts }) => asserts),
    };
    const visible = outer.flatMap((each) => each.variables);
    const variable = (name: string, value: string): string => `{{${scope.define(row(name, value), true)}}}`;
    const adopted = scope.renameVariablesIn(whole, visible);
    const inQuery = variableNames(enabled(adopted.query).map(({ value }) => value));
    for (const { key, value } of scope.rows)
      if (inQuery.includes(key) && value.includes("&"))
        reportLoss(
          `The & in {{${key}}} now starts another row of the query; write {{%${key}}} to keep it in the value`,
        );
    return [writeRequest(trail.join(" / "), adopted, { hints: noHints(), reportLoss, variable, attach })];
  };
  const blocks = visit(root, [], []);

  const used = variableNames([scope.rows, blocks.flat().filter((line) => !line.startsWith("#"))]);
  for (const typed of used.map((name) => `{{${name}}}`)) {
    if (normalize(typed) !== typed)
      losses.add("These variable names mean something else in a .http file", typed);
    else if (/^\{\{\$(?!timestamp\}\})/.test(typed))
      losses.add("Not every client fills in these variables", typed);
  }
  for (const [key, name] of scope.renamed)
    losses.add("A variable with several values has a name for each", `{{${key}}} for {{${name}}}`);
  for (const { key } of scope.rows.filter(({ key }) => variables.some((each) => each.key === key)))
    losses.add("These variables now override an environment's; delete a line to undo that", `{{${key}}}`);

  const definition = ({ key, value }: Row): string => `@${key} = ${value}`.trimEnd();
  const head = [
    ...commentLines(description),
    ...scope.rows.map(definition),
    ...variables
      .filter(({ disabled }) => disabled)
      .flatMap((each) => commentLines(`Disabled: ${definition(each)}`)),
  ];
  const text = [head, ...blocks].filter((lines) => lines.length > 0).map((lines) => `${lines.join("\n")}\n`);
  return { files: new Map([[path, text.join("\n")], ...files]), losses: losses.lines() };
}
