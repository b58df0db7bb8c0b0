// Defines a variable in `.env`, in an environment or in the collection.

import { basename, join } from "node:path";
import type { BufferEdits } from "../assist/contract/edits";
import { insertFields } from "../assist/json/fill-json";
import { memberAt, nestedAt } from "../assist/json/fixes";
import { PerseusError } from "../base/errors";
import { isFolder } from "../base/files/inspect";
import { resolveWriteTarget } from "../base/files/write-target";
import { parseCommentedJson } from "../base/json/commented";
import { oneLine } from "../base/text";
import type { EditResult } from "../formats/contract/change";
import type { EnvironmentRef } from "../formats/contract/environments";
import { environmentsOf } from "../formats/formats";
import { editTextFile, gitIgnoreWarnings, targetInProject } from "../project/variable-files";
import { parseReference } from "../request/chain/reference";
import { row } from "../request/fields/rows";
import { isDotenvKey, withDotenvValue } from "../request/variables/dotenv";
import type { BufferContext } from "./buffer-context";
import { activeEnvironment, createEnvironment, environmentName } from "./variables";

export const PLACES = ["dotenv", "environment", "collection", "file"] as const;
type Place = (typeof PLACES)[number];

/** Resolves with undefined if the user cancels. */
type AskText = (prompt: string, isHidden: boolean) => Promise<string | undefined>;

export interface DefineResult {
  /** The file that was written. */
  file?: string;
  committed?: EditResult;
  /** The edit to make, if the variable goes into the buffer itself. */
  edited?: BufferEdits;
  notices?: string[];
}

type Writer = (name: string, value: string) => Promise<DefineResult>;

/** System variables and references to another request's response get their values in other ways. */
export function isDefinable(name: string): boolean {
  return name.trim() !== "" && !name.startsWith("$") && !parseReference(name);
}

export function fitsDotenv({ project }: BufferContext, name: string): boolean {
  // Python projects often have a folder of that name.
  return isDotenvKey(name) && !isFolder(join(project.root, ".env"));
}

function environmentTitle(buffer: BufferContext): string | undefined {
  const ref = activeEnvironment(buffer);
  if (!ref) return "a new environment";
  const { edit, locationForNewValue } = environmentsOf(ref);
  if (!edit && !locationForNewValue?.(ref, buffer.gate, false)) return undefined;
  return ref.name === ""
    ? "the shared environment"
    : `the environment ${oneLine(environmentName(ref, buffer.gate))}`;
}

/** Where the variable can be defined, best first. */
export function placesFor(
  buffer: BufferContext,
  name: string,
  isCredential: boolean,
): { place: Place; title: string }[] {
  if (!isDefinable(name)) return [];
  const { textFormat, collection, format } = buffer;
  const titles: Record<Place, string | false | undefined> = {
    dotenv: fitsDotenv(buffer, name) && ".env",
    environment: environmentTitle(buffer),
    collection: !textFormat.defineVariable && collection && format.edit && "the collection",
    file: textFormat.defineVariable && !/[\s=]/.test(name) && "this file",
  };
  return (isCredential ? PLACES : ([...PLACES.slice(1), "dotenv"] as const)).flatMap((place) =>
    titles[place] ? { place, title: oneLine(`Define {{${name}}} in ${titles[place]}`) } : [],
  );
}

/** Returns the real path. Throws if the file is outside the project, or a buffer has unsaved edits of it. */
function checkWritable({ project, info }: BufferContext, path: string): string {
  const target = targetInProject(project.root, path);
  const isEdited = info.unsaved?.some(({ path: plain, ref }) => {
    // A collection's variables are only in the buffer of the collection itself.
    const isAffected =
      ref?.documentKind === "environment" || (ref?.documentKind === "group" && ref.anchor.names.length === 0);
    const files = isAffected ? [ref.file, "part" in ref ? ref.part : undefined] : [plain];
    return files.some((file) => file !== undefined && resolveWriteTarget(file) === target);
  });
  if (!isEdited) return target;
  throw new PerseusError(
    "conflict",
    `A buffer has unsaved edits of ${oneLine(basename(path))}. Save or discard them, then try again.`,
  );
}

/** Throws before any value is asked for, if `.env` may not be written. */
export function dotenvWriter(buffer: BufferContext): Writer {
  const path = join(buffer.project.root, ".env");
  checkWritable(buffer, path);
  return async (name, value) => {
    const file = checkWritable(buffer, path);
    await editTextFile(file, true, (text) => withDotenvValue(text, name, value));
    return { file, notices: await gitIgnoreWarnings(file) };
  };
}

function withJsonValue(path: string, text: string, keys: string[], value: string): string {
  const isCrlf = text.includes("\r\n") && !/(?<!\r)\n/.test(text);
  const plain = text.trim() === "" ? "{}\n" : isCrlf ? text.replaceAll("\r\n", "\n") : text;
  const edited = insertFields(plain, nestedAt(keys, value), true);
  if (memberAt(parseCommentedJson(edited, path), keys) === value)
    return isCrlf ? edited.replaceAll("\n", "\r\n") : edited;
  throw new PerseusError(
    "conflict",
    oneLine(`${keys.join(".")} cannot be added to ${basename(path)}. Edit the file yourself.`),
  );
}

function environmentWriter(buffer: BufferContext, ref: EnvironmentRef, isSecret: boolean): Writer {
  const { edit, locationForNewValue } = environmentsOf(ref);
  const place = locationForNewValue?.(ref, buffer.gate, isSecret);
  const file = checkWritable(buffer, place?.path ?? ref.path);
  return async (name, value) => {
    if (!place) {
      if (!edit) throw new PerseusError("usage", `${basename(file)} cannot be changed. Edit it yourself.`);
      await edit(ref.path, ({ rows }) => [...rows, row(name, value)]);
      return { file: ref.path };
    }
    await editTextFile(file, place.isPrivate, (text) =>
      withJsonValue(file, text, [...place.keys, name], value),
    );
    return { file, notices: place.isPrivate ? await gitIgnoreWarnings(file) : [] };
  };
}

function collectionWriter(buffer: BufferContext): Writer {
  const { workspace, collection } = buffer;
  if (!collection)
    throw new PerseusError("usage", "This request is in no collection. Use :Perseus save first.");
  const file = collection.root.ownFile() ?? collection.path;
  checkWritable(buffer, file);
  return async (name, value) => ({
    file,
    committed: await workspace.overlay.commit(collection.path, ({ root }) => {
      const group = workspace.overlay.group(root);
      return [
        { type: "group", node: root, group: { ...group, variables: [...group.variables, row(name, value)] } },
      ];
    }),
  });
}

async function writerFor(
  buffer: BufferContext,
  place: Place,
  isSecret: boolean,
  ask: AskText,
): Promise<Writer | undefined> {
  if (place === "dotenv") return dotenvWriter(buffer);
  if (place === "collection") return collectionWriter(buffer);
  if (place === "file")
    return async (name, value) => {
      const edit = await buffer.textFormat.defineVariable?.(
        (buffer.info.text ?? "").split("\n"),
        name,
        value,
      );
      return { edited: { edits: edit ? [edit] : [] } };
    };
  const active = activeEnvironment(buffer);
  if (active) return environmentWriter(buffer, active, isSecret);
  const title = (await ask("Name of the new environment: ", false))?.trim();
  if (!title) return undefined;
  return (name, value) => {
    const path = createEnvironment(buffer, title, (each) => checkWritable(buffer, each));
    return environmentWriter(buffer, { path }, isSecret)(name, value);
  };
}

/** Asks for the value and writes it. Nothing is written if the user cancels. */
export async function defineVariable(
  buffer: BufferContext,
  { name, place, isCredential }: { name: string; place: Place; isCredential: boolean },
  ask: AskText,
): Promise<DefineResult> {
  const write = await writerFor(buffer, place, isCredential, ask);
  const value = write && (await ask(oneLine(`Value of ${name}: `), isCredential));
  return write && value !== undefined ? write(name, value) : {};
}
