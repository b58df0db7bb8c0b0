// Copies inputs given as a URL, a pipe or an object to temporary files, since the formats only read files.

import { tmpdir } from "node:os";
import { resolve } from "node:path";
import { PerseusError } from "../base/errors";
import { exists } from "../base/files/inspect";
import { makeTemporaryFolder, removePrivatePath, writePrivately } from "../base/files/private-files";
import { isInputStream, readStream } from "../base/files/streams";
import { decodeText } from "../base/files/text-file";
import { isUrl } from "../base/structured/located";
import { warningOnce } from "../base/warn";
import { serverPath } from "../request/tree/server-path";
import type { DescriptionCopy } from "../schemas/finder/copy";
import { spoolFolderIn } from "../state/spool";
import type { DownloadedContent, InputKind } from "./download";
import type { OptionsWithFiles, RunnerOptions } from "./options";

/** The id of a collection or environment in Postman's API: the owner's number and a UUID. */
const POSTMAN_UID = /^[\da-z]+-[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const spoolFolder = spoolFolderIn(tmpdir());

function isRemote(given: string | object | undefined): boolean {
  return typeof given === "string" && (isUrl(given) || (POSTMAN_UID.test(given) && !exists(given)));
}

/** Returns undefined for a file on disk. */
async function contentOf(
  kind: InputKind,
  given: string | object,
  options: RunnerOptions,
  signal: AbortSignal,
): Promise<DownloadedContent | undefined> {
  if (typeof given !== "string")
    return { bytes: Buffer.from(JSON.stringify(given, null, 2)), label: `the given ${kind}` };
  if (isUrl(given)) return (await import("./download")).download(kind, given, options, signal);
  if (POSTMAN_UID.test(given) && (kind === "collection" || kind === "environment") && !exists(given))
    return (await import("./download")).downloadByUid(kind, given, options, signal);
  return isInputStream(given) ? { bytes: await readStream(given, signal), label: given } : undefined;
}

/** Chooses the file extension, which decides the format. */
function extensionOf(kind: InputKind, { bytes, label, name = "" }: DownloadedContent): string {
  const own = /\.(json|ya?ml|http|rest|perseus|[ct]sv)$/i.exec(name)?.[0];
  const text = decodeText(bytes, label).text.trimStart();
  if (/^<(!doctype|html)/i.test(text))
    throw new PerseusError("format", `${label} is a web page. Name the URL of the raw ${kind} file.`);
  if (kind === "data") return own ?? "";
  if (text === "") throw new PerseusError("format", `${label} is empty, so there is no ${kind} to read.`);
  if (own) return own;
  if (/^(\[|\{(?!\{))/.test(text)) return ".json";
  if (kind !== "collection") return /^values:/m.test(text) ? ".yaml" : ".json";
  if (/^["']?(openapi|swagger)["']?:/m.test(text)) return ".yaml";
  return /^([A-Z]+ +)?(https?:\/\/|\{\{)/m.test(text) ? ".http" : ".json";
}

type CollectionInput = Pick<OptionsWithFiles, "collection" | "collectionOrigin" | "serverDescription">;

/** The options for each collection of a run. */
export type Inputs = [OptionsWithFiles, ...OptionsWithFiles[]];

/** Calls `work` with every input as a file. Errors name the original source instead of the temporary copy. */
export async function withInputs<T>(
  options: RunnerOptions,
  signal: AbortSignal,
  work: (inputs: Inputs) => Promise<T>,
): Promise<T> {
  /** The original source of each temporary copy. */
  const origins = new Map<string, string>();
  const withOriginalNames = (message: string): string =>
    [...origins].reduce((text, [path, origin]) => text.replaceAll(path, () => origin), message);
  const folders: string[] = [];
  const newFolder = (): string => {
    const folder = makeTemporaryFolder(spoolFolder(), "input-");
    folders.push(folder);
    return folder;
  };
  const store = (kind: InputKind, content: DownloadedContent): string => {
    const name = kind + extensionOf(kind, content);
    const path = resolve(newFolder(), name);
    origins.set(path, content.label);
    writePrivately(path, content.bytes);
    return path;
  };
  const fileFor = async (kind: InputKind, given: string | object): Promise<string> => {
    const content = await contentOf(kind, given, options, signal);
    return content ? store(kind, content) : String(given);
  };
  const storeDescription = async (copy: DescriptionCopy): Promise<CollectionInput> => {
    for (const notice of copy.notices) options.warn?.(notice);
    const folder = resolve(newFolder());
    const servers = (await import("../schemas/finder/copy")).keepCopyIn(folder, copy);
    const collection = serverPath(folder, copy.url);
    origins.set(collection, new URL(copy.url).origin);
    return {
      collection,
      collectionOrigin: "network",
      serverDescription: { servers, urls: [...copy.texts.keys()] },
    };
  };
  const collectionFor = async (given: string | object): Promise<CollectionInput> => {
    // Every URL and bare origin has a colon.
    const fetched =
      typeof given === "string" && given.includes(":") && !exists(given)
        ? await (await import("./served")).fetchCollection(given, options, signal)
        : undefined;
    if (fetched && "texts" in fetched) return storeDescription(fetched);
    const collection = fetched ? store("collection", fetched) : await fileFor("collection", given);
    if (!origins.has(collection)) return { collection };
    return {
      collection,
      collectionOrigin: typeof given === "string" && !isInputStream(given) ? "network" : "caller",
    };
  };
  try {
    if (!options.collection) throw new PerseusError("usage", "Name the collection to run.");
    const { environment, globals, iterationData } = options;
    const first = await collectionFor(options.collection);
    const shared = {
      ...options,
      warn: options.warn && warningOnce((message) => options.warn?.(withOriginalNames(message))),
      environment: environment ? await fileFor("environment", environment) : undefined,
      globals: globals ? await fileFor("globals", globals) : undefined,
      iterationData: iterationData ? await fileFor("data", iterationData) : undefined,
      hasDownloadedVariables: [environment, globals].some(isRemote),
    };
    const inputs: Inputs = [{ ...shared, ...first }];
    for (const other of options.moreCollections ?? [])
      inputs.push({ ...shared, ...(await collectionFor(other)) });
    return await work(inputs);
  } catch (error) {
    if (error instanceof PerseusError) error.message = withOriginalNames(error.message);
    throw error;
  } finally {
    for (const folder of folders) removePrivatePath(folder);
  }
}
