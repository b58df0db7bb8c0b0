// The functions that the stored code of captures and asserts may start with. Their text is part of version 1
// of the generated script, so a change to any character needs a new version.

import { innermostVariablePattern } from "../../../base/variable-syntax";

/** Each may call only those above it. */
const HELPERS = {
  found: `(value) => {
  pm.expect(value, "the value was not found").to.not.be.undefined;
  return value;
}`,
  // Test scripts also run after a failed request, with an empty `pm.response`.
  response: `() => {
  pm.expect(pm.response.code, "no response came").to.be.a("number");
  return pm.response;
}`,
  body: String.raw`() => (response().text() ?? "").replace(/^\uFEFF/, "")`,
  // newman reads a header as Latin-1. Perseus reads it as UTF-8 if it is that.
  headers: `(name) => response().headers.all().filter(({ key }) => key.toLowerCase() === name.toLowerCase()).map(({ value }) => {
  try { return decodeURIComponent(escape(value)); } catch (error) { return value; }
})`,
  header: `(name) => (headers(name).length > 0 ? headers(name).join(", ") : undefined)`,
  cookie: `(name) =>
  headers("Set-Cookie").map((line) => /^([^=;]*)=([^;]*)/.exec(line)).filter((match) => match?.[1].trim() === name).pop()?.[2].trim()`,
  // A BigInt in a failed assertion would make newman drop the rest of the script's tests, without an error.
  parseExact: String.raw`(source) => JSON.parse( /* A long integer becomes a symbol, which keeps its digits. */
  source.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g, (token) =>
    /^-?[1-9]\d*$/.test(token) && !Number.isSafeInteger(+token) ? '{"$digits":"' + token + '"}' : token),
  (key, value) => (value?.$digits ? Symbol.for(value.$digits) : value === 0 ? 0 : value))`,
  json: `(...path) => path.reduce((value, key) => {
  if (Array.isArray(value) && typeof key === "number") return value.at(key);
  return typeof value === "object" && Object.hasOwn(value ?? {}, key) ? value[key] : undefined;
}, parseExact(body()))`,
  length: `(value) =>
  typeof value === "string" ? [...value].length : value && typeof value === "object" ? Object.keys(value).length : undefined`,
  toText: String.raw`(value) => typeof value === "string" ? value :
  JSON.stringify(value, (key, each) => (typeof each === "symbol" ? { $digits: each.description } : each))
    .replace(/\{"\$digits":"(-?\d+)"\}/g, "$1")`,
  toVariable: `(value) => (value && ["object", "symbol"].includes(typeof value) ? toText(value) : value)`,
  toNumber: `(value) => {
  const number = typeof value === "string" ? parseExact(value) : value;
  pm.expect(typeof number).to.be.oneOf(["number", "symbol"]);
  return typeof number === "symbol" ? BigInt(number.description) : number;
}`,
  fill: `(text) => {
  for (const name of text.match(/${innermostVariablePattern()}/g))
    pm.expect(pm.variables.replaceIn(name), name + " is not defined").to.not.equal(name);
  return pm.variables.replaceIn(text);
}`,
  textOrJson: `(text, value) => {
  try { return [value].flat().includes(text) ? text : parseExact(text); } catch (error) { return text; }
}`,
  expectToContain: `(value, text, item) =>
  typeof value === "string" ? pm.expect(value).to.include(text) : pm.expect(value).to.be.an("array").that.deep.includes(item)`,
};

type HelperName = keyof typeof HELPERS;

const NAMES = Object.keys(HELPERS) as HelperName[];

const CALLED: Partial<Record<HelperName, HelperName[]>> = {
  body: ["response"],
  headers: ["response"],
  header: ["headers"],
  cookie: ["headers"],
  json: ["body", "parseExact"],
  toVariable: ["toText"],
  toNumber: ["parseExact"],
  textOrJson: ["parseExact"],
};

/** Writes calls to helpers, and then the definitions that those need. */
export class Helpers {
  readonly #used = new Set<HelperName>();

  call(name: HelperName, ...args: string[]): string {
    this.#used.add(name);
    for (const called of CALLED[name] ?? []) this.call(called);
    return `${name}(${args.join(", ")})`;
  }

  definitions(): string[] {
    return NAMES.filter((name) => this.#used.has(name)).map((name) => `const ${name} = ${HELPERS[name]};`);
  }
}
