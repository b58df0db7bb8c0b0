// What a block says of its name, its prompts and the files that its response goes into.

import type { Member } from "../../request/chain/chain";
import type { Output, Prompt } from "../../request/tree/links";
import type { Block } from "./blocks";
import { normalize } from "./variables/normalize";

export function memberOf({ directives, title }: Block): Member {
  return { name: directives.findLast(({ name }) => name === "name")?.value, title };
}

export function promptsOf({ directives }: Block): Prompt[] {
  return directives.flatMap((directive) => {
    const [, name, description = ""] = /^(\S+)\s*(.*)$/s.exec(directive.value) ?? [];
    return directive.name === "prompt" && name ? { name, description } : [];
  });
}

export function outputsOf({ handlers }: Block): Output[] {
  return handlers.flatMap(({ kind, path = "" }) =>
    kind === "save" || kind === "overwrite"
      ? { path: normalize(path), overwrites: kind === "overwrite" }
      : [],
  );
}
