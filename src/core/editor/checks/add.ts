// `:Perseus capture` and `:Perseus assert`: finds the request that a response answers, and adds a row to it.

import { basename } from "node:path";
import { addCheckRow } from "../../assist/checks/add-row";
import type { BufferEdits } from "../../assist/contract/edits";
import { addCheckToBlock } from "../../assist/request-blocks";
import { PerseusError } from "../../base/errors";
import { exists } from "../../base/files/inspect";
import { plainText } from "../../base/json/print";
import { MASK, maskedCopy, maskerFor } from "../../base/mask";
import { oneLine } from "../../base/text";
import { readCollection } from "../../formats/formats";
import { credentialsIn } from "../../request/chain/credentials";
import { type CheckSection, checkText } from "../../request/checks/rows";
import { type Subject, writeSubject } from "../../request/checks/subject";
import type { Row } from "../../request/fields/rows";
import { newRequest } from "../../request/model/request";
import { parse } from "../../request/text/parse";
import { locate } from "../../request/tree/anchor";
import { type Inheritance, inheritanceOf, NO_INHERITANCE } from "../../request/tree/inheritance";
import { parseServerPath } from "../../request/tree/server-path";
import { distinctiveSecretsIn, secretsIn } from "../../request/variables/secrets";
import { CheckRun, responseReaderOf } from "../../send/checks/run";
import { type Exchange, newExchange } from "../../send/exchange/exchange";
import type { Session } from "../../send/exchange/session";
import type { History, HistoryEntry } from "../../state/history";
import { type BufferContext, requestBlocksOf } from "../buffer-context";
import { uriOf } from "../documents";
import { newestCheckResults, requestKeyOf, resultKey } from "../request-source";
import { baseSession } from "../sending";
import type { Workspace } from "../workspace";
import { assertRow, captureRow } from "./propose";

/** The body is searched for credentials up to here, to bound the time that a key press takes. */
const SEARCHED_LENGTH = 1024 * 1024;

function requestGoneError(file: string | undefined): PerseusError {
  const place = file ? basename(file) : "its buffer";
  return new PerseusError(
    "conflict",
    `The request of this response is gone from ${place}, or was renamed. Send it again, then add the row.`,
  );
}

/** The buffer that holds the request: by its name, or else by the id that Lua gave a buffer without a file. */
export function bufferOfEntry(workspace: Workspace, { origin, source }: HistoryEntry) {
  if (origin) {
    // A server's description has no file at its path.
    const isReadable = parseServerPath(origin.file) !== undefined || exists(origin.file);
    const collection = isReadable && readCollection(origin.file, workspace.gateFor(origin.file));
    const node = collection && locate(collection, origin.anchor);
    if (!node) throw requestGoneError(origin.file);
    return { name: uriOf(collection, node) };
  }
  if (!source)
    throw new PerseusError("usage", "This response does not say which request it answers. Send that again.");
  return { name: source.file, scratchId: source.scratchId, isMissing: !source.file || !exists(source.file) };
}

export function valueIn({ exchange }: HistoryEntry, subject: Subject) {
  const reader = responseReaderOf(exchange);
  if (!reader) throw new PerseusError("usage", "This response is not complete. Send the request again.");
  const value = reader.valueOf(subject);
  if (value === undefined) throw new PerseusError("usage", reader.describeMissing(subject));
  return value;
}

interface Target {
  inheritance: Inheritance;
  add(section: CheckSection, row: Row): BufferEdits;
}

async function findTarget(buffer: BufferContext, text: string, { source }: HistoryEntry): Promise<Target> {
  const all = await requestBlocksOf(buffer, text);
  if (!all)
    return { inheritance: buffer.inheritance, add: (section, row) => addCheckRow(parse(text), section, row) };
  const node = all.flatMap(({ nodes }) => nodes).find((each) => requestKeyOf(buffer, each) === source?.key);
  if (!node) throw requestGoneError(buffer.file);
  const block = all.find((each) => each.node === node);
  if (!block)
    throw new PerseusError(
      "usage",
      "A `run` line of a .http file sent this request. Send it where it is written, then add the row.",
    );
  return { inheritance: inheritanceOf(node), add: (section, row) => addCheckToBlock(block, section, row) };
}

/** The secrets that are known, and the credentials that the response holds anywhere. */
function secretsToMask(exchange: Exchange, { scopes }: Session): string[] {
  let body = "";
  try {
    body = plainText(responseReaderOf(exchange)?.valueOf({ type: "body" }) ?? "").slice(0, SEARCHED_LENGTH);
  } catch {
    // A header can be used even if the body is too large to read.
  }
  const credentials = credentialsIn({ headers: exchange.response?.headers ?? [], body });
  return [...(exchange.secrets ?? []), ...distinctiveSecretsIn(scopes), ...credentials];
}

/** Evaluates one row against a past response, exactly as a send would have. */
async function evaluate(
  section: CheckSection,
  row: Row,
  past: Exchange,
  session: Session,
): Promise<Exchange> {
  const { response, transcript, totalMs } = past;
  const exchange = { ...newExchange(""), response, transcript, totalMs, secrets: [...(past.secrets ?? [])] };
  const request = { ...newRequest(), [section]: [row] };
  const job = { name: "", trail: [], folders: [], request, inheritance: NO_INHERITANCE };
  await new CheckRun(job, session, exchange).evaluateBefore();
  return exchange;
}

function reasonNotToCapture(
  entry: HistoryEntry,
  value: string,
  { environmentName }: Session,
): string | undefined {
  if (value.includes(MASK)) return "the history keeps no secrets";
  const isOther = entry.source && entry.source.environment !== environmentName;
  return isOther ? "this response is from another environment" : undefined;
}

interface NewCheck {
  subject: Subject;
  /** The variable to capture. Without one, the row is an assert. */
  name?: string;
}

export async function addCheck(
  buffer: BufferContext,
  text: string,
  { history, entry }: { history: History; entry: HistoryEntry },
  { subject, name }: NewCheck,
): Promise<BufferEdits & { message: string; notices: string[] }> {
  const target = await findTarget(buffer, text, entry);
  const session = await baseSession(buffer, target);
  const value = valueIn(entry, subject);
  const mask = maskerFor(secretsToMask(entry.exchange, session));
  const holdsSecret = (each: string): boolean =>
    mask(each) !== each || each.includes(MASK) || (each !== "" && secretsIn(session.scopes).includes(each));
  if (subject.type !== "status" && holdsSecret(writeSubject(subject)))
    throw new PerseusError(
      "usage",
      "The path to this value holds a secret, which must stay out of the file.",
    );
  const section = name === undefined ? "asserts" : "captures";
  const row = name === undefined ? assertRow(subject, value, holdsSecret) : captureRow(name, subject);
  const { edits } = target.add(section, row);
  const written = checkText(section, row);
  const owner = entry.exchange.name ? `"${oneLine(entry.exchange.name)}"` : "the request";
  const message = edits.length > 0 ? `Added to ${owner}: ${written}` : `Already in ${owner}: ${written}`;

  const reason = name !== undefined && reasonNotToCapture(entry, plainText(value), session);
  if (reason)
    return {
      edits,
      message,
      notices: [`The next send sets {{${name}}}. It is not set now, since ${reason}.`],
    };
  const { scripts, notices } = await evaluate(section, row, entry.exchange, session);
  if (name !== undefined && session.scopes.environment.get(name)?.secret)
    history.maskSecrets(
      entry.exchange.startedAt,
      [plainText(value)],
      Math.max(history.ids().length, buffer.workspace.options.history_size),
    );
  const [test] = scripts?.tests ?? [];
  const newest = entry.source && newestCheckResults(entry.source.key);
  if (test && newest?.id === entry.id) newest.own.set(resultKey(section, written), maskedCopy(test, mask));
  return { edits, message, notices };
}
