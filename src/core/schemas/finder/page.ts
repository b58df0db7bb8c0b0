// Searches the text of a Swagger UI, Redoc or Scalar page, or of its scripts, for a description. Nothing is run.

import { containerEnd } from "../../base/json/scan";
import { isOpenApiDescription } from "../../formats/openapi/discover";

const VIEWER = /swagger|redoc|scalar|api-reference|rapi-?doc|elements-api/i;
/** Such as `url: "…"`, `"configUrl" : "…"`, `spec-url="…"`, `url: resolveUrl("…")` and `Redoc.init("…"`. */
const LINK =
  /\b(?:(config|spec|swagger|apiDescription)?url["']?\s{0,9}[:=]\s{0,9}(?:\w{1,30}\()?|Redoc\.init\(\s{0,99})["'`]([^"'`\s<>]{1,2000})["'`]/gi;
const SCRIPT = /<script\b[^<>]{0,2000}?\ssrc\s*=\s*["']?([^"'\s<>]+)/gi;
/** The viewers' own code is large, and names no description. */
const LIBRARY = /bundle|standalone|preset|\.min\.js|\b(?:scalar|swagger-ui)(?:\.\w+)?\.js/i;
const INLINE_START = /\b(?:swaggerDoc|spec|content)["']?\s{0,9}[:=]\s{0,9}(?=\{\s{0,99}")/g;
const MAX_INLINE_CANDIDATES = 10;
const ENTITIES: Record<string, string> = { quot: '"', "#34": '"', "#39": "'", "#x27": "'", amp: "&" };

export function isHtml(text: string): boolean {
  return /^\s*</.test(text);
}

export function isViewerPage(text: string): boolean {
  return isHtml(text) && VIEWER.test(text);
}

/** A viewer's settings may be inside an attribute or a JavaScript string. */
function unescapeSettings(text: string): string {
  return text
    .replace(/&(quot|#34|#39|#x27|amp);/g, (_, name: string) => ENTITIES[name] ?? "")
    .replace(/\\u([\da-f]{4})/gi, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)))
    .replace(/\\(["'/])/g, "$1");
}

/** The addresses as written. A `configUrl` comes first, since it overrides `url` in Swagger UI. */
export function linksIn(text: string): string[] {
  const isConfig = ([, kind]: RegExpExecArray): number => Number(kind?.toLowerCase() === "config");
  const matches = [...unescapeSettings(text).matchAll(LINK)].sort((a, b) => isConfig(b) - isConfig(a));
  return [...new Set(matches.map(([, , link = ""]) => link))];
}

/** The scripts that may hold a viewer's settings. */
export function scriptUrlsIn(html: string): string[] {
  return [...html.matchAll(SCRIPT)]
    .map(([, src = ""]) => unescapeSettings(src))
    .filter((src) => !LIBRARY.test(src));
}

/** The JSON of a description inside a page or script, as NestJS and swagger-ui-express write it. */
export function inlineDescriptionIn(text: string): string | undefined {
  for (const match of [...text.matchAll(INLINE_START)].slice(0, MAX_INLINE_CANDIDATES)) {
    const start = match.index + match[0].length;
    const json = text.slice(start, containerEnd(text, start).end);
    try {
      if (isOpenApiDescription(JSON.parse(json))) return json;
    } catch {
      // A JavaScript object need not be JSON.
    }
  }
  return undefined;
}
