// The Body tab under a filter.

import { lazy } from "../../base/lazy";
import { plural } from "../../base/text";
import type { Exchange } from "../../send/exchange/exchange";
import { contentTypeOf } from "../../wire/http/message";
import { readWhole } from "../../wire/response/body";
import { prettyJsonLines } from "../../wire/response/pretty-json";
import { decodeBody, decoderFor } from "../../wire/response/text";
import { type BodyPage, textPage } from "../body";
import type { StepsInResponse } from "../outline/json";
import { jsonOutline } from "../outline/outline";
import { bannerLines } from "../page";
import { inFilterWorker } from "./worker";

const MAX_FILTERED_BYTES = 64 * 1024 * 1024;

/** Applies a JSONPath or a jq filter to the whole body. */
export async function filteredPage(
  { headers, body }: NonNullable<Exchange["response"]>,
  expression: string,
  signal?: AbortSignal,
): Promise<BodyPage> {
  const contentType = contentTypeOf(headers);
  const decoder = decoderFor(contentType, body.firstBytes);
  const text = decoder ? decodeBody(decoder, readWhole(body, MAX_FILTERED_BYTES, "a filter"), true) : "";
  const input = { text, contentType, expression };
  const { language, count, json, isCut, paths } = await inFilterWorker("evaluate", input, signal);

  const isJq = language === "jq";
  const values = isJq ? json.split("\n") : [json];
  const textLines = values.flatMap(prettyJsonLines);
  const outcome = `${plural(count, "result")}${isCut ? ", cut short. Narrow the filter." : ""}`;
  const banner = bannerLines([`${isJq ? "jq " : ""}${expression}: ${outcome}`], "dim");
  const page = textPage(textLines, "json", banner);

  // jq has to run again to tell its paths, so that waits until one is wanted.
  const pathsOfResults = lazy(async () => paths ?? inFilterWorker("jqPaths", input).catch(() => []));
  const inResponse: StepsInResponse = async (onPage) => {
    const [index, ...steps] = isJq || count === 1 ? onPage : onPage.slice(1);
    const start = (await pathsOfResults())[Number(index)];
    return start && [...start, ...steps];
  };
  return {
    ...page,
    findsNothing: count === 0 || (isJq && values.every((value) => value === "null")),
    outline: jsonOutline({ textLines, shownLines: page.lines }, inResponse),
  };
}
