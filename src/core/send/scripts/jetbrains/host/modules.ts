// The sandbox has no module loader, so `import` and `export` are rewritten as calls. Line numbers are kept.
import { EXPORT, IMPORT } from "../contract/task";

/** Matches comments, strings and regular expressions (a slash where a division is impossible). */
const NO_CODE =
  /\/\/.*|\/\*[\s\S]*?\*\/|`(?:[^`\\]|\\[\s\S])*`|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|(?<=[(,=:][ \t]?)\/(?:[^/\\\n[]|\\.|\[[^\]\n]*\])+\//g;
const STATEMENT = new RegExp(
  String.raw`(?<![\w$.])(?:${[
    String.raw`(?<verb>import|export)\b(?:(?<clause>[\w$\s,]*(?:\{[^{}]*\}\s*|\*[\w$\s]*)?)\bfrom)?\s*(?<from>"[^"\n]*")`,
    String.raw`export\s*\{(?<list>[^{}]*)\}`,
    String.raw`export\s+(?<isDefault>default\s+)?(?=(?:(?:async\s+)?function\b[\s*]*|class\s+)(?<declared>[\w$]+))`,
    String.raw`export\s+(?=(?:const|let|var)\s+(?<variable>[\w$]+))`,
    String.raw`export\s+default\b`,
  ].join("|")})`,
  "dg",
);

/** Blanks out all that is not code, and keeps every offset. Strings become double quotes around spaces. */
function codeOnly(source: string): string {
  return source.replace(NO_CODE, (text) =>
    /^["']/.test(text) ? `"${" ".repeat(text.length - 2)}"` : text.replace(/[^\n]/g, " "),
  );
}

/** Parses `a, b as c` into pairs of name and alias. */
function parseAliases(list: string): [string, string][] {
  return list
    .split(",")
    .map((each) => each.trim().split(/\s+as\s+/))
    .flatMap(([name = "", alias = name]) => (name ? [[name, alias] as [string, string]] : []));
}

/** The names after the first in `const a = 1, b = 2`. `code` starts with that statement. */
function furtherNames(code: string): string[] {
  const names: string[] = [];
  let depth = 0;
  for (const [token, name] of code.matchAll(/[()[\]{};]|,\s*([\w$]+)|(?<![,=\s])\s*\n\s*(?=[\w$])/g)) {
    if ("([{".includes(token)) depth++;
    else if (")]}".includes(token)) depth--;
    else if (depth > 0) continue;
    else if (name) names.push(name);
    else break;
  }
  return names;
}

function rewriteImport(verb: string, clause: string, from: string): string {
  const whole = /\*\s*as\s+([\w$]+)/.exec(clause)?.[1];
  const main = /^\s*([\w$]+)/.exec(clause)?.[1];
  const pairs = parseAliases(`${main ? `default as ${main},` : ""}${/\{(.*)\}/s.exec(clause)?.[1] ?? ""}`);
  const module = `await ${IMPORT}(${JSON.stringify(from)},${JSON.stringify(pairs.map(([name]) => name))})`;
  if (verb === "import") {
    const names = pairs.map(([name, alias]) => `${name}:${alias}`);
    return `;const {${names}}=${module}${whole ? `,${whole}=${module}` : ""};`;
  }
  const members = whole ? `${whole}:m` : pairs.map(([name, alias]) => `${alias}:m.${name}`).join() || "...m";
  return `;${EXPORT}((m=>({${members}}))(${module}));`;
}

/** Returns the rewritten code, and the paths that it imports. */
export function withoutModuleSyntax(source: string): { code: string; imports: string[] } {
  const imports: string[] = [];
  const exported: string[] = [];
  let code = "";
  let done = 0;
  const bare = codeOnly(source);
  for (const match of bare.matchAll(STATEMENT)) {
    const { verb, clause = "", list, isDefault, declared, variable } = match.groups ?? {};
    const name = declared ?? variable;
    let replacement = "";
    if (verb) {
      const from = source.slice(...(match.indices?.groups?.from ?? [])).slice(1, -1);
      imports.push(from);
      replacement = rewriteImport(verb, clause, from);
    } else if (list !== undefined)
      exported.push(...parseAliases(list).map(([own, alias]) => `${alias}:${own}`));
    else if (name) exported.push(`${isDefault ? "default" : name}:${name}`);
    else replacement = `;${EXPORT}({}).default=`;
    if (variable) exported.push(...furtherNames(bare.slice(match.index)));
    code += source.slice(done, match.index) + replacement + match[0].replace(/[^\n]/g, "");
    done = match.index + match[0].length;
  }
  const ending = exported.length > 0 ? `\n;${EXPORT}({${exported}})` : "";
  return { code: code + source.slice(done) + ending, imports };
}
