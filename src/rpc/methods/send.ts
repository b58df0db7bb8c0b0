import { isEventStream } from "../../core/wire/http/message";
import { placeOf } from "../../core/workspace/place";
import { responseCheckFor } from "../../core/workspace/schemas/editor";
import { previewOf, sendBuffer } from "../../core/workspace/sending";
import { LiveView } from "../../core/workspace/views/live";
import * as params from "../protocol/params";
import { method } from "../protocol/server";
import { present } from "./responses";

/** The newest send. */
let newest: { live: LiveView; controller: AbortController } | undefined;

export const sendMethods = {
  send: method(params.buffer, async (given, call) => {
    // An older request is left to finish, since the server may act on it. A stream never would.
    if (newest?.live.head && isEventStream(newest.live.head.headers)) newest.controller.abort();
    const mine = { live: new LiveView(call.emit), controller: new AbortController() };
    newest = mine;
    call.signal.addEventListener("abort", () => mine.controller.abort());
    try {
      const place = placeOf(call.workspace, given);
      const user = { ...call, signal: mine.controller.signal };
      const check = responseCheckFor(place, given.text);
      const entry = await sendBuffer(call.workspace, place, given.text, given.line, user, mine.live, check);
      mine.live.stop();
      return newest === mine ? await present(entry, { root: place.project.root }) : {};
    } finally {
      mine.live.stop();
    }
  }),

  preview: method(params.buffer, (given, { workspace }) =>
    previewOf(workspace, placeOf(workspace, given), given.text, given.line),
  ),
};
