// Reads a block's name, prerequisites, prompts, output files and commands.

import { VARIABLE } from "../../base/variable-syntax";
import type { ChainMember } from "../../request/chain/chain";
import { parseReference } from "../../request/chain/reference";
import { type Row, row } from "../../request/fields/rows";
import type { Output, Prerequisite, Prompt, RequestCommand } from "../../request/tree/links";
import { type Block, type Directive, lastDirective } from "./blocks";
import { normalize } from "./variables/normalize";

/** httpyac's `# @ref login` and `# @forceRef login`. */
export function prerequisitesOf({ directives }: Block): Prerequisite[] {
  return directives.flatMap(({ name, value }) =>
    (name === "ref" || name === "forceRef") && value ? { name: value, isForced: name === "forceRef" } : [],
  );
}

export function chainMemberOf(block: Block): ChainMember {
  const name = lastDirective(block, "name")?.value;
  return { name, title: block.title, after: prerequisitesOf(block).map((each) => each.name) };
}

/** With `@ref login`, httpyac's `{{login.token}}` is a path into that response's body. */
export function refShorthandsIn(blocks: readonly Block[]): Row[] {
  const names = new Set(blocks.flatMap(prerequisitesOf).map(({ name }) => name));
  if (names.size === 0) return [];
  const text = normalize(blocks.flatMap(({ lines }) => lines.map((line) => line.text)).join("\n"));
  return [...new Set(text.match(VARIABLE))].flatMap((typed) => {
    const key = typed.slice(2, -2);
    const [, name = "", path] = /^([^.[]+)([.[].+)$/.exec(key) ?? [];
    return names.has(name) && !parseReference(key) ? row(key, `{{${name}.response.body.$${path}}}`) : [];
  });
}

/** `@prompt NAME TEXT`, and kulala.nvim's `@secret NAME TEXT` and `@kulala-prompt "TEXT" NAME`. */
export function promptOf({ name: word, value }: Directive): Prompt | undefined {
  if (!["prompt", "secret", "kulala-prompt"].includes(word)) return undefined;
  const match =
    /^"(?<description>.*)"\s+(?<name>\S+)$/s.exec(value) ??
    /^(?<name>\S+)\s*(?<description>.*)$/s.exec(value);
  const { name, description = "" } = match?.groups ?? {};
  return name ? { name, description, ...(word === "secret" && { isSecret: true }) } : undefined;
}

export function promptsOf({ directives }: Block): Prompt[] {
  return directives.flatMap((directive) => promptOf(directive) ?? []);
}

export function outputsOf({ handlers }: Block): Output[] {
  return handlers.flatMap(({ kind, path = "" }) =>
    kind === "save" || kind === "overwrite"
      ? { path: normalize(path), overwrites: kind === "overwrite" }
      : [],
  );
}

/**
 * kulala.nvim's `@stdin-cmd COMMAND` and `@env-stdin-cmd NAME COMMAND`, and their `-pre` forms. No variable is
 * ever filled into a command, so one that has any is left unread, and reported as not run.
 */
export function commandOf({ name, value }: Directive): RequestCommand | undefined {
  const [isCommand, setsVariable, pre] = /^(env-)?stdin-cmd(-pre)?$/.exec(name) ?? [];
  if (!isCommand || value.search(VARIABLE) !== -1) return undefined;
  const [, variable, command] = setsVariable
    ? (/^(\S+)\s+(.+)$/s.exec(value) ?? [])
    : [value, undefined, value];
  return command ? { command, variable, isBefore: pre !== undefined } : undefined;
}

export function commandsOf({ directives }: Block): RequestCommand[] {
  return directives.flatMap((directive) => commandOf(directive) ?? []);
}
