// Matches a request's URL to an operation, ignoring the host and any base path.

import { unescape as percentDecode } from "node:querystring";
import { enabled, type QueryRow } from "../../../request/fields/rows";
import { splitQuery, splitUrl } from "../../../request/fields/url";
import type { Api } from "./api";
import type { Operation } from "./operation";
import { serversOf } from "./servers";
import { type PathTemplate, parameterValuesIn, type Segment } from "./template";

/** A prefix such as `api` or `v1`, which the description may put in its paths and the user in `{{baseUrl}}`. */
const BASE_SEGMENT = /^(api|rest|v\d[\w.]*|[\d.-]+)$/i;

export interface UrlSegment {
  /** Decoded, with known variables filled in. */
  text: string;
  /** The segment as typed, before its variables were filled in, and its offset in the URL. */
  typed: string;
  from: number;
}

export interface UrlRoute {
  /** The segments of the URL's path. They are called steps, to tell them from a template's segments. */
  steps: UrlSegment[];
  /** The URL starts with a variable of unknown value. */
  hasHiddenBase: boolean;
  /** Includes the parameters that come from variables in the URL. */
  query: QueryRow[];
}

export interface OperationMatch {
  operation: Operation;
  /** The steps that hold path parameters. */
  bindings: { name: string; value: string; step: UrlSegment }[];
}

export function routeOf(url: string, query: readonly QueryRow[], expand: (text: string) => string): UrlRoute {
  const { path = [], hash } = splitUrl(url);
  const end = url.length - (hash === undefined ? 0 : hash.length + 1);
  let from = end - path.reduce((sum, segment) => sum + segment.length + 1, 0);
  const origin = url.slice(0, from);
  const base = splitQuery(expand(origin));
  const rows = [...base.query, ...enabled(query)];
  const stepsOf = (texts: string[], typed: string, start: number): UrlSegment[] =>
    texts.filter(Boolean).map((text) => ({ text: percentDecode(text), typed, from: start }));
  const steps = stepsOf(splitUrl(base.url).path ?? [], origin, 0);
  for (const typed of path) {
    const filled = splitQuery(expand(typed) || typed);
    rows.push(...filled.query);
    steps.push(...stepsOf(filled.url.split("/"), typed, from + 1));
    from += typed.length + 1;
  }
  return { steps, hasHiddenBase: base.url.endsWith("}}"), query: rows };
}

function literalLength({ literals }: Segment): number {
  return literals.join("").length;
}

/** Whether the segments and the steps agree, counted from their ends. */
function endsMatch(segments: readonly Segment[], steps: readonly UrlSegment[]): boolean {
  for (let i = 1; i <= Math.min(segments.length, steps.length); i++)
    if (!parameterValuesIn(segments.at(-i) as Segment, (steps.at(-i) as UrlSegment).text)) return false;
  return true;
}

/** Scores a match for `byRank`: greater is better. Returns undefined if the template does not match. */
function matchRank(
  api: Api,
  { segments, query }: PathTemplate,
  route: UrlRoute,
  bases: string[],
): number[] | undefined {
  const { steps } = route;
  if (!endsMatch(segments, steps)) return undefined;
  const extraCount = steps.length - segments.length;
  const literals = segments.slice(Math.max(0, -extraCount)).filter(literalLength).length;
  const prefix = steps.slice(0, Math.max(0, extraCount));
  const isExact =
    extraCount === 0 || (extraCount > 0 && bases.includes(prefix.map(({ text }) => text).join("/")));
  if (!isExact && literals === 0 && !(extraCount > 0 && prefix.every(({ text }) => BASE_SEGMENT.test(text))))
    return undefined;
  const isBase = ({ literals: [text = ""], names }: Segment): boolean =>
    names.length === 0 && BASE_SEGMENT.test(text);
  if (extraCount < 0 && !(route.hasHiddenBase && segments.slice(0, -extraCount).every(isBase)))
    return undefined;
  // In /users/7/pets, the part before /pets is a resource of the API, not a base path.
  const isResource = (other: PathTemplate): boolean =>
    other.segments.length <= prefix.length &&
    other.segments.some((segment) => literalLength(segment) > 0 && !isBase(segment)) &&
    endsMatch(other.segments, prefix);
  if (!isExact && api.templates.some(isResource)) return undefined;
  const isGiven = ({ key, value }: QueryRow): boolean =>
    route.query.some((row) => row.key === key && (!value || value.includes("{") || row.value === value));
  const weights = segments.map((segment) => (segment.names.length === 0 ? Infinity : literalLength(segment)));
  return [
    Number(isExact && literals > 0),
    literals > 0 ? 1 : 0,
    -Math.abs(extraCount),
    ...weights,
    query.every(isGiven) ? query.length : -1,
  ];
}

function byRank(a: number[], b: number[]): number {
  const at = a.findIndex((value, i) => value !== b[i]);
  return at === -1 ? 0 : (a[at] ?? 0) > (b[at] ?? 0) ? -1 : 1;
}

/** The operations of any method that a URL may mean, best first. */
export function operationsFor(api: Api, route: UrlRoute): Operation[] {
  const bases = serversOf(api.root).map((url) => splitUrl(url).path?.join("/") ?? "");
  const fits = api.templates
    .flatMap((template) => {
      const rank = matchRank(api, template, route, bases);
      return rank ? [{ template, rank }] : [];
    })
    .sort((a, b) => byRank(a.rank, b.rank));
  return fits
    .filter(({ template }) => template.segments.length === fits[0]?.template.segments.length)
    .flatMap(({ template }) => api.operationsAt(template));
}

/** Whether a parameter that takes several segments, such as {proxy+}, may hold the end of the route. */
export function mayMatchGreedyParameter({ templates }: Api, { steps }: UrlRoute): boolean {
  return templates.some(({ segments }) => {
    const at = segments.findIndex(({ names }) => names.some((name) => /^[+*]|[+*]$/.test(name)));
    return (
      at !== -1 && steps.some((_, end) => end >= at && endsMatch(segments.slice(0, at), steps.slice(0, end)))
    );
  });
}

/** The matches, best first. There are several if the URL cannot separate them, as for /files and /files#upload. */
export function matchesOf(api: Api, method: string, route: UrlRoute): OperationMatch[] {
  const operations = operationsFor(api, route).filter((operation) => operation.method === method);
  const address = ({ template }: Operation): string => template.key.replace(/#.*/s, "");
  return operations
    .filter((operation) => address(operation) === address(operations[0] as Operation))
    .map((operation) => {
      const { segments } = operation.template;
      const bindings = segments.flatMap((segment, i) => {
        const step = route.steps[route.steps.length - segments.length + i];
        const values = step ? (parameterValuesIn(segment, step.text) ?? []) : [];
        return values.map((value, n) => ({ name: segment.names[n] ?? "", value, step: step as UrlSegment }));
      });
      return { operation, bindings };
    });
}
