// Methods that render, inspect and save the responses in a project's history or in the last run.

import { join } from "node:path";
import * as z from "zod/mini";
import { PerseusError, toFailure } from "../../core/base/errors";
import { makeTemporaryFolder, removePrivatePath } from "../../core/base/files/private-files";
import { lazy } from "../../core/base/lazy";
import { lruCache } from "../../core/base/lru";
import { fingerprint, oneLine } from "../../core/base/text";
import { projectOfBuffer } from "../../core/editor/buffer-context";
import { saveExample } from "../../core/editor/import-request";
import { responseForLua } from "../../core/editor/lua";
import type { Workspace } from "../../core/editor/workspace";
import type { Exchange } from "../../core/send/exchange/exchange";
import { responseWithContentType } from "../../core/send/exchange/replies";
import type { History, HistoryEntry } from "../../core/state/history";
import type { BodyPage } from "../../core/views/body";
import {
  exchangeBanner,
  exchangePage,
  summarize,
  VIEW_NAMES,
  type ViewName,
} from "../../core/views/exchange";
import { filterFor, rememberFilter } from "../../core/views/filter/remembered";
import type { PageValue } from "../../core/views/outline/node";
import { imageExtension } from "../../core/wire/response/image";
import { firstSlice, nextSlice } from "../protocol/paging";
import * as params from "../protocol/params";
import { method } from "../protocol/server";
import { updatesFor } from "./documents";

interface HistoryLocation {
  root: string;
  run?: boolean;
}

interface ViewOptions {
  view?: ViewName;
  raw?: boolean;
  filter?: string;
}

export function historyOf(workspace: Workspace, { root, run }: HistoryLocation): History {
  return run ? workspace.runResults() : workspace.projectAt(root).history;
}

export function entryOf(workspace: Workspace, given: HistoryLocation & { id: string }): HistoryEntry {
  return historyOf(workspace, given).get(given.id);
}

function requireResponse(exchange: Exchange): NonNullable<Exchange["response"]> {
  const response = responseWithContentType(exchange);
  if (!response) throw new PerseusError("usage", "This send got no response.");
  return response;
}

async function pageOf(
  { exchange }: HistoryEntry,
  { view = "Body", raw = false, filter }: ViewOptions,
  allowPartial = false,
  signal?: AbortSignal,
): Promise<BodyPage> {
  return filter && view === "Body"
    ? (await import("../../core/views/filter/page")).filteredPage(requireResponse(exchange), filter, signal)
    : exchangePage(exchange, view, raw, allowPartial);
}

/** The displayed page, kept because every move of the cursor asks about it. */
let latest: { key: string; page: () => Promise<BodyPage> } | undefined;

function pageKey(id: string, { view = "Body", raw = false, filter }: ViewOptions): string {
  return JSON.stringify([id, view, raw, filter]);
}

async function valueAt(
  workspace: Workspace,
  given: HistoryLocation & ViewOptions & { id: string; line: number; column: number },
  withValue: boolean,
): Promise<PageValue | undefined> {
  const key = pageKey(given.id, given);
  if (latest?.key !== key) latest = { key, page: lazy(() => pageOf(entryOf(workspace, given), given)) };
  return (await latest.page()).outline?.valueAt(given.line, given.column, withValue);
}

function imageExtensionOf({ response, transcript, failure }: Exchange): string | undefined {
  const isIncomplete = failure && failure.code !== "script";
  return response && !transcript && !isIncomplete
    ? imageExtension(response.headers, response.body)
    : undefined;
}

/** The newest files that an image viewer was given. */
const imageFiles = lruCache<true>(10, { dispose: (_, file) => removePrivatePath(file) });

/** Prepares a history entry's page for the response window. */
function present(
  entry: HistoryEntry,
  { root, run }: HistoryLocation,
  viewOptions: ViewOptions,
  page: BodyPage,
) {
  const whole = lazy(async () => (page.estimatedFullLength ? pageOf(entry, viewOptions) : page));
  latest = { key: pageKey(entry.id, viewOptions), page: whole };
  const isBody =
    (viewOptions.view ?? "Body") === "Body" && !viewOptions.filter && (page.binary || !viewOptions.raw);
  const size = page.estimatedFullLength ?? page.lines.reduce((sum, line) => sum + line.length, 0);
  return {
    entry: { root, run, id: entry.id },
    summary: summarize(entry.exchange),
    checking: entry.pendingCheck && true,
    filter: viewOptions.filter,
    image: (isBody && imageExtensionOf(entry.exchange) !== undefined) || undefined,
    page: { ...firstSlice(page, page.estimatedFullLength ? whole : undefined), size },
  };
}

/** Renders a new response under its request's filter, or whole if the filter fails on it. */
export async function renderNewEntry(entry: HistoryEntry, location: HistoryLocation, signal: AbortSignal) {
  const filter = entry.exchange.response && filterFor(entry);
  let problem: string | undefined;
  try {
    // The signal has already fired if the user ended a stream.
    if (filter) {
      const page = await pageOf(entry, { filter }, true, signal.aborted ? undefined : signal);
      // A filter must not hide what went wrong with the send.
      const banner = [...exchangeBanner(entry.exchange), ...page.banner];
      return present(entry, location, { filter }, { ...page, banner });
    }
  } catch (error) {
    problem = oneLine(`Shown without the filter ${filter}. ${toFailure(error).message}`);
  }
  const whole = present(entry, location, {}, await pageOf(entry, {}, true));
  if (problem) whole.page.banner = [...whole.page.banner, { text: problem, tone: "warn" }];
  return whole;
}

const position = { line: z.number(), column: z.number() };

const viewOptions = {
  view: z.optional(z.enum(VIEW_NAMES)),
  raw: z.optional(z.boolean()),
  filter: z.optional(z.string()),
};

export const responseMethods = {
  /**
   * A chosen filter also applies to the request's next response. The preview of one that is still being
   * typed fails if it finds nothing.
   */
  "response.view": method(
    { ...params.entry, ...viewOptions, purpose: z.optional(z.enum(["choose", "preview"])) },
    async (given, { workspace, signal }) => {
      const entry = entryOf(workspace, given);
      // A filter that is confirmed has usually just been previewed.
      const previewed =
        given.purpose === "choose" && given.filter && latest?.key === pageKey(given.id, given) && latest;
      const page = await (previewed ? previewed.page() : pageOf(entry, given, true, signal));
      if (given.purpose === "preview" && page.findsNothing)
        throw new PerseusError("usage", "The filter finds nothing.");
      if (given.purpose === "choose") rememberFilter(entry, given.filter);
      return present(entry, given, given, page);
    },
  ),

  /** The summary once the response has been checked against its schema. */
  "response.checked": method(params.entry, async (given, { workspace }) => {
    const { exchange, pendingCheck } = entryOf(workspace, given);
    await pendingCheck;
    return { summary: summarize(exchange) };
  }),

  "response.more": method({ token: z.number(), from: z.number() }, ({ token, from }) =>
    nextSlice(token, from),
  ),

  /** The value at a position of a page, and its path. The line is counted from 0, and the column in bytes. */
  "response.at": method(
    { ...params.entry, ...viewOptions, ...position, pathOnly: z.optional(z.boolean()) },
    (given, { workspace }) => valueAt(workspace, given, !given.pathOnly),
  ),

  /** Decodes the string at a position. Empty if there is nothing to decode. */
  "response.decode": method(
    { ...params.entry, ...viewOptions, ...position },
    async (given, { workspace }) => {
      const found = await valueAt(workspace, given, true);
      const { decodeString } = await import("../../core/views/decoded");
      return decodeString((found?.type === "string" && found.value) || "");
    },
  ),

  /** The whole body as text, for a diff. */
  "response.text": method(params.entry, async (given, { workspace }) => ({
    ...(await pageOf(entryOf(workspace, given), {})),
    outline: undefined,
  })),

  "response.lua": method(params.entry, (given, { workspace }) => ({
    response: responseForLua(entryOf(workspace, given).exchange),
  })),

  "response.name": method(params.entry, async (given, { workspace }) => {
    const { exchange } = entryOf(workspace, given);
    const { suggestedName } = await import("../../core/wire/response/save");
    return { name: suggestedName(requireResponse(exchange).headers, exchange.request?.url ?? "") };
  }),

  /** Without `path`, it goes to a temporary file that another program can open. */
  "response.save": method(
    { ...params.entry, path: z.optional(params.path), force: z.optional(z.boolean()) },
    async (given, { workspace }) => {
      const { exchange } = entryOf(workspace, given);
      const { headers, body } = requireResponse(exchange);
      const { saveBody, suggestedName, fileNameForViewer } = await import("../../core/wire/response/save");
      const name = given.path
        ? suggestedName(headers, exchange.request?.url ?? "")
        : fileNameForViewer(headers);
      const path = given.path ?? makeTemporaryFolder(workspace.spoolFolder(), "open-");
      return { file: await saveBody(body, path, name, given.force ?? false) };
    },
  ),

  /** A file for an image viewer. Viewers remember an image by its path, so each response has its own. */
  "response.image": method(params.entry, async (given, { workspace }) => {
    const { id, exchange } = entryOf(workspace, given);
    const extension = imageExtensionOf(exchange);
    if (!extension) throw new PerseusError("usage", "This response is not an image.");
    const file = join(workspace.spoolFolder(), `image-${fingerprint(id)}.${extension}`);
    const { saveBody } = await import("../../core/wire/response/save");
    if (!imageFiles.get(file)) await saveBody(requireResponse(exchange).body, file, "", true);
    imageFiles.set(file, true);
    return { file };
  }),

  "response.example": method(
    { ...params.entry, ...params.open, name: z.optional(z.string()) },
    async (given, { workspace }) => ({
      updates: updatesFor(workspace, given.open, await saveExample(entryOf(workspace, given), given.name)),
    }),
  ),

  /** Newest first. */
  "history.list": method(
    { ...params.bufferInfo, root: z.optional(z.string()), run: z.optional(z.boolean()) },
    (given, { workspace }) => {
      const root = given.root ?? projectOfBuffer(workspace, given).root;
      const history = historyOf(workspace, { ...given, root });
      const entries = history
        .ids()
        .reverse()
        .flatMap((id) => history.find(id, false) ?? []);
      return {
        entries: entries.map(({ id, exchange }) => ({
          entry: { root, run: given.run, id },
          time: Math.floor(exchange.startedAt / 1000),
          summary: summarize(exchange),
        })),
      };
    },
  ),
};
