// Reads and writes a request's URL. The query is stored in both `url` and `queryParams`.
import { asText, isObject, type JsonObject, sameJson } from "../../../base/json/value";
import { enabled } from "../../../request/fields/rows";
import { queryText, splitQuery } from "../../../request/fields/url";
import type { Request } from "../../../request/model/request";
import { queryRowCodec, rawUrl, readUrl } from "../../postman/fields/url";
import { readPairs, writePairs } from "./rows";

type Address = Pick<Request, "url" | "query">;

function readUrlField({ url }: JsonObject): Address {
  return isObject(url) ? readUrl(url) : splitQuery(asText(url).trimStart());
}

/** As in Postman, the rows win if any of them is enabled. */
export function readAddress(file: JsonObject): Address {
  const { url, query } = readUrlField(file);
  const rows = readPairs(file.queryParams, queryRowCodec);
  return { url, query: enabled(rows).length > 0 ? rows : [...query, ...rows] };
}

export function queryNotices(file: JsonObject): string[] {
  const sent = (query: Address["query"]): string => queryText(splitQuery(rawUrl({ url: "", query })).query);
  return sent(readUrlField(file).query) === sent(readAddress(file).query)
    ? []
    : ["The file's url and queryParams disagree. As in Postman, queryParams is sent."];
}

/** Returns the fields to change. `hasRows` is whether this kind of request has `queryParams`. */
export function writeAddress(file: JsonObject, request: Request, hasRows: boolean): JsonObject {
  const old = readAddress(file);
  const isSameQuery = sameJson(old.query, request.query);
  if (isSameQuery && old.url === request.url) return {};
  return {
    url: rawUrl(request),
    queryParams: isSameQuery
      ? file.queryParams
      : writePairs(file.queryParams, hasRows ? request.query : [], queryRowCodec),
  };
}
