// What a script may touch, told from its source, so that the rest need not be made for it. In doubt, it may.

/** Each of these can lead anywhere: code from text, a name with an escape, and `pm` passed on as a value. */
const ANYTHING = /\b(?:eval|this|arguments)\b|\\u|\bpm\b(?!\.\w)/;
const OLD_GLOBALS =
  /(?<![^.]\.)\b(?:tests|globals|environment|data|request|response[A-Z]\w*|iteration|postman|_|CryptoJS|tv4|xml2Json|Backbone|cheerio|JSON)\b/;

/** `responseBody` and its like, and the lenient `JSON` that comes with them. */
export function mayUseOldGlobals(source: string): boolean {
  return ANYTHING.test(source) || OLD_GLOBALS.test(source);
}

/** The old `postman` holds everything. */
export function mayUseRequest(source: string): boolean {
  return ANYTHING.test(source) || /\b(?:request|postman)\b/.test(source);
}

export function mayUseCookies(source: string): boolean {
  return ANYTHING.test(source) || /cookie|\bpostman\b/i.test(source);
}
