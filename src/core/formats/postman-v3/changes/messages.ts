// The files of a WebSocket's saved messages.

import { dirname } from "node:path";
import type { JsonObject } from "../../../base/json/value";
import type { Body } from "../../../request/bodies/kinds";
import { withFileFields } from "../fields/field-order";
import { isShown, writeMessages } from "../fields/messages";
import { orderOf, type V3File } from "../tree/file";
import { folderForKind } from "../tree/resources";
import { FileNames } from "./names";
import { orderAfter } from "./orders";
import type { Plan } from "./plan";
import { withOrder } from "./position";
import { relativePathTo } from "./relative-paths";

interface MessageFile {
  path: string;
  value: JsonObject;
  old?: V3File;
}

/** Returns the message files for a body, and the request's value with the path of their folder. */
export function messageFiles(
  request: Pick<V3File, "path" | "value">,
  body: Body | null,
  shown: readonly V3File[] = [],
  names = new FileNames(folderForKind(request, "message")),
): { value: JsonObject; files: MessageFile[] } {
  const written = writeMessages(
    shown.map(({ value }) => value),
    body,
  );
  const isInOrder = written.every(({ index = -1 }, i) => index > (written[i - 1]?.index ?? -1));
  let last: string | undefined;
  const files = written.map(({ value, index = -1 }, i): MessageFile => {
    const old = shown[index];
    const path = old?.path ?? names.claim(`Message ${i + 1}`, "message").path;
    const order = old && orderOf(old);
    const keepsOrder = isInOrder || (order !== undefined && (last === undefined || order > Number(last)));
    last = keepsOrder ? order?.toString() : orderAfter(last);
    return { path, old, value: keepsOrder ? value : withOrder(value, last) };
  });
  const keepsField = files.length === 0 || request.value.messages;
  const folder = relativePathTo(dirname(request.path), names.folder);
  return { files, value: keepsField ? request.value : withFileFields(request.value, { messages: folder }) };
}

/** Plans saving `body` as message files, and returns the new value of the request's file. */
export function planMessages(plan: Plan, request: V3File, value: JsonObject, body: Body | null): JsonObject {
  const { path, messages = [] } = request;
  const shown = messages.filter((each) => isShown(each.value));
  const folder = folderForKind(request, "message");
  const planned = messageFiles({ path, value }, body, shown, FileNames.onDisk(folder));
  for (const file of planned.files) {
    if (file.old?.yaml) plan.edit(file.old.yaml, file.value);
    else plan.createYaml(file.path, file.value);
  }
  const gone = shown.filter((each) => !planned.files.some(({ old }) => old === each));
  for (const each of gone) plan.steps.push({ type: "remove", path: each.path });
  if (gone.length === 0 || gone.length < messages.length || planned.files.length > 0) return planned.value;
  // Git keeps no empty folder, so nothing may point to it.
  for (const each of [folder, dirname(folder)]) plan.steps.push({ type: "prune", path: each });
  return withFileFields(planned.value, { messages: undefined });
}
