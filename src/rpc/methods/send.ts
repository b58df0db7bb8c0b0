import * as z from "zod/mini";
import { bufferContextOf } from "../../core/editor/buffer-context";
import { withExcerpt } from "../../core/editor/excerpts/excerpt";
import { findAgain } from "../../core/editor/find-again";
import { luaVariablesSchema, outcomeForLua } from "../../core/editor/lua";
import { responseCheckFor } from "../../core/editor/schemas";
import { previewOf, sendBuffer, sendBufferOverConnection } from "../../core/editor/sending";
import { storedRequestAt, storedVersionOf } from "../../core/editor/stored-request";
import { formatOfBuffer } from "../../core/formats/formats";
import { LiveView } from "../../core/views/live";
import { isStreamingType } from "../../core/wire/http/message";
import * as params from "../protocol/params";
import { method } from "../protocol/server";
import { bufferMethod } from "./context";
import { renderNewEntry } from "./responses";

interface ActiveSend {
  live: LiveView;
  controller: AbortController;
}

let newestSend: ActiveSend | undefined;

function cancel({ live, controller }: ActiveSend): void {
  if (!live.closeStream()) controller.abort();
}

const lineRange = z.tuple([z.number(), z.number()]);

const source = {
  ...params.buffer,
  asksForCredentials: z.optional(z.boolean()),
  variables: z.optional(luaVariablesSchema),
  excerpt: z.optional(
    z.object({
      isAll: z.optional(z.boolean()),
      range: z.optional(lineRange),
      isInRequest: z.optional(z.boolean()),
    }),
  ),
};

export const sendMethods = {
  /** With `wantsOutcome`, the result also has what `send()` gives its callback. */
  send: method({ ...source, wantsOutcome: z.optional(z.boolean()) }, async (whole, call) => {
    const given = withExcerpt(whole);
    // An older request may finish, since the server may act on it. An event stream never ends, so abort it.
    if (newestSend?.live.head && isStreamingType(newestSend.live.head.headers)) newestSend.controller.abort();
    newestSend?.live.onReplaced();
    const current = { live: new LiveView(call.emit), controller: new AbortController() };
    newestSend = current;
    call.signal.addEventListener("abort", () => cancel(current));
    try {
      const buffer = bufferContextOf(call.workspace, given);
      const user = { ...call, signal: current.controller.signal };
      const check = responseCheckFor(buffer);
      const entry = await sendBuffer(buffer, given.text, given.line, user, current.live, check);
      current.live.stop();
      const outcome = given.wantsOutcome ? outcomeForLua(entry.exchange) : undefined;
      const { root } = buffer.project;
      return { ...(newestSend === current && (await renderNewEntry(entry, { root }, call.signal))), outcome };
    } finally {
      current.live.stop();
    }
  }),

  /** Sends without changing the response window. */
  "send.hidden": method(source, async (whole, call) => {
    const given = withExcerpt(whole);
    const buffer = bufferContextOf(call.workspace, given);
    const { exchange } = await sendBuffer(buffer, given.text, given.line, call, {});
    return { outcome: outcomeForLua(exchange) };
  }),

  /** The parameters of `send` for the request at `uri`, as it is on disk. */
  "send.stored": method({ uri: z.string() }, ({ uri }, { workspace }) => storedRequestAt(workspace, uri)),

  /** Where the request of an earlier send is in the text `now`, or else in its file. */
  "send.again": method(
    { ...source, now: z.optional(z.string()), mark: z.optional(lineRange) },
    ({ now, mark, ...before }, { workspace }) => {
      const stored = now === undefined ? storedVersionOf(workspace, before) : undefined;
      const isWhole =
        !before.excerpt &&
        (before.part !== undefined || formatOfBuffer(before.path, before.filetype).holdsOneRequest);
      return {
        stored,
        ...(isWhole ? { line: 0 } : findAgain(before, { text: now ?? stored?.text ?? "", mark })),
      };
    },
  ),

  /** Sends the body as a further message, if this is the request whose socket is open. */
  "send.more": method(source, async (whole, call) => {
    const given = withExcerpt(whole);
    const socket = newestSend?.live.socket;
    if (!socket) return {};
    const buffer = bufferContextOf(call.workspace, given);
    const notices = await sendBufferOverConnection(buffer, given, call, socket);
    return { fed: notices && true, notices };
  }),

  /** Lua has drawn the last live update. With `lost`, another page has since replaced it. */
  "send.drawn": method({ lost: z.optional(z.boolean()) }, ({ lost }) => newestSend?.live.onDrawn(lost)),

  preview: bufferMethod(params.buffer, (buffer, given) => previewOf(buffer, given.text, given.line)),
};
