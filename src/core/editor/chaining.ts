// Request chaining in the editor: asks before sending a prerequisite, and shows the referenced values.

import { basename } from "node:path";
import { PerseusError } from "../base/errors";
import { MASK, type Masker } from "../base/mask";
import { memoized } from "../base/memo";
import { cutShort, oneLine } from "../base/text";
import { formatOfBuffer } from "../formats/formats";
import { readableRequestOf, recordingMasker } from "../request/chain/chain";
import { pickIfPresent } from "../request/chain/pick";
import { parseReference, UnsentError } from "../request/chain/reference";
import { titlePathOf } from "../request/tree/inheritance";
import type { Job, StoredJob } from "../request/tree/job";
import type { TreeNode } from "../request/tree/node";
import type { Recording } from "../request/variables/recordings";
import type { Scopes, VariableSupplier } from "../request/variables/scopes";
import type { MissingVariable } from "../send/chain/capturing-requests";
import { scopesFor } from "../send/chain/prerequisites";
import { credentialAt } from "../send/chain/record";
import type { History } from "../state/history";
import type { StoredRecording } from "../state/recordings";
import type { Ask } from "../trust/questions";
import type { ChainedValues } from "../views/stored-values";

const SHOWN_LENGTH = 200;
const MAX_CANDIDATES = 8;

export async function approveSendingFirst(needed: StoredJob, dependent: Job, ask: Ask): Promise<void> {
  // No question is needed if the request explicitly names this prerequisite.
  if (dependent.links?.prerequisites.some(({ name }) => name === needed.links?.name)) return;
  if (dependent.links?.shared?.nodes.includes(needed.node)) return;
  const { method, url } = needed.request;
  const name = oneLine(needed.name);
  const answer = await ask(
    oneLine(`"${dependent.name}" needs a value from "${name}" (${method} ${url}). Send that first?`),
    [`Send "${name}" first`, "Do not send"],
  );
  if (answer !== 0)
    throw new PerseusError("cancelled", `Not sent: "${name}" has not been sent yet. Send that first.`);
}

/** Returns the request to send first, or undefined if the user wants `dependent` sent as typed. */
export async function askForCapturingRequest(
  { name, candidates }: MissingVariable,
  dependent: Job,
  ask: Ask,
): Promise<TreeNode | undefined> {
  const offered = candidates.slice(0, MAX_CANDIDATES);
  const choices = offered.map((node) => {
    const { method, url } = node.methodAndUrl();
    const [title, address] = [titlePathOf(node).join(" / "), `${method} ${url}`];
    return oneLine(`Send "${title}" first${title === address ? "" : ` (${address})`}`);
  });
  const answer = await ask(oneLine(`"${dependent.name}" needs {{${name}}}, which has no value yet.`), [
    ...choices,
    "Send as typed",
    "Do not send",
  ]);
  if (answer === undefined || answer > offered.length)
    throw new PerseusError("cancelled", oneLine(`Not sent: {{${name}}} has no value yet.`));
  return offered[answer];
}

const maskedReferencesOf = memoized((_recording: Recording) => new Set<string>());

/** A reference written after a send can reveal that a stored response holds a credential. */
export function maskCredentialsInHistory(
  { links }: Job,
  scopes: Scopes,
  history: History,
  historySize: number,
): void {
  for (const [text, isCredential] of links?.references(scopes) ?? []) {
    const reference = isCredential ? parseReference(text) : undefined;
    const recording = links && reference && scopes.recordings.get(links.file, reference.name);
    if (!recording || maskedReferencesOf(recording).has(text)) continue;
    maskedReferencesOf(recording).add(text);
    history.maskSecrets(recording.sentAt, credentialAt(recording, reference), historySize);
  }
}

/** For a preview, leaves references to unsent requests unexpanded. Their errors collect in the result. */
export function tolerateUnsentReferences(scopes: Scopes): UnsentError[] {
  const errors: UnsentError[] = [];
  const lenient =
    (supplier: VariableSupplier): VariableSupplier =>
    (name, lookup) => {
      try {
        return supplier(name, lookup);
      } catch (error) {
        if (!(error instanceof UnsentError)) throw error;
        if (!errors.some(({ reference }) => reference.name === error.reference.name)) errors.push(error);
        return { value: `{{${name}}}`, origin: "", isLiteral: true };
      }
    };
  scopes.suppliers = scopes.suppliers?.map(lenient);
  return errors;
}

function savedReferences(file: string, scopes: Scopes): Map<string, boolean> {
  try {
    const node = formatOfBuffer(file, "http").read(file, scopes.gate).nodes.find(readableRequestOf);
    return node?.sendBehavior(node.read().request).links?.references(scopesFor(node, scopes)) ?? new Map();
  } catch {
    // The file is gone, or was never saved.
    return new Map();
  }
}

export function chainedValues(
  { file, environment, name, recording }: StoredRecording,
  scopes: Scopes,
  mask: Masker,
): ChainedValues {
  const values: ChainedValues["values"] = [];
  for (const [text, isCredential] of savedReferences(file, scopes)) {
    const reference = parseReference(text);
    const value = reference?.name === name ? pickIfPresent(recording, reference) : undefined;
    if (value === undefined) continue;
    const shown = isCredential ? MASK : oneLine(mask(recordingMasker(recording)(value)));
    values.push([text, cutShort(shown, SHOWN_LENGTH)]);
  }
  const owners = [file, environment].filter(Boolean).map((path) => basename(path));
  const time = new Date(recording.sentAt).toISOString().slice(0, 16).replace("T", " ");
  return {
    title: owners.length > 0 ? `responses (${owners.join(", ")})` : "responses",
    name,
    outcome: `${mask(recording.status)}, ${time} UTC`,
    values,
  };
}
