// Reads REST Client's part of .vscode/settings.json. A file without that part is ignored, even if it is invalid.

import { basename, dirname, join } from "node:path";
import { messageOf, PerseusError } from "../../../base/errors";
import { FileCache } from "../../../base/files/cache";
import { type Gate, readAccess } from "../../../base/files/gate";
import { foldersUpFrom, isFile } from "../../../base/files/inspect";
import { projectRoot } from "../../../base/files/project";
import { readBytes, readText } from "../../../base/files/text-file";
import { parseCommentedJson } from "../../../base/json/commented";
import { asObject, type JsonObject } from "../../../base/json/value";
import type { Presets } from "../../../request/tree/node";
import { headerRows } from "./defaults";

const USED_KEYS = /"(rest-client\.)?(environmentVariables|defaultHeaders)"/;

interface RestClientSettings {
  environments: JsonObject;
  /** The keys that lead to `environments`. A setting may be written with a dot, or nested. */
  environmentKeys?: string[];
  headers: JsonObject;
  /** Set if the file has REST Client keys but cannot be parsed. */
  broken?: { error: PerseusError; text: string };
}

function hasRestClientKeys(text: string): boolean {
  return text.includes('"rest-client') && USED_KEYS.test(text);
}

/** Good enough to search for keys when the file's encoding is unknown. */
function readUndecoded(path: string): string {
  try {
    return readBytes(path).toString();
  } catch {
    return "";
  }
}

function readSettings(path: string): RestClientSettings | undefined {
  let text = "";
  try {
    text = readText(path);
    if (!hasRestClientKeys(text)) return undefined;
    const all = asObject(parseCommentedJson(text, path));
    const setting = (key: string): JsonObject =>
      asObject(all[`rest-client.${key}`] ?? asObject(all["rest-client"])[key]);
    const dotted = "rest-client.environmentVariables";
    return {
      environments: setting("environmentVariables"),
      environmentKeys: all[dotted] ? [dotted] : dotted.split("."),
      headers: setting("defaultHeaders"),
    };
  } catch (error) {
    if (!(error instanceof PerseusError)) throw error;
    text ||= readUndecoded(path);
    return hasRestClientKeys(text) ? { environments: {}, headers: {}, broken: { error, text } } : undefined;
  }
}

const files = new FileCache(readSettings);

export function isSettingsPath(path: string): boolean {
  return basename(path) === "settings.json";
}

export function settingsAt(path: string, gate: Gate): RestClientSettings | undefined {
  if (!isFile(path)) return undefined;
  gate.checkRead("environment", path);
  return files.get(path);
}

/** The nearest file, up to `root`, that has REST Client settings or needs permission to be read. */
export function findSettings(folder: string, root: string, gate: Gate): string | undefined {
  return foldersUpFrom(folder, root)
    .map((each) => join(each, ".vscode", "settings.json"))
    .find(
      (path) => (isFile(path) && !gate.allows(readAccess("environment", path))) || settingsAt(path, gate),
    );
}

/** The default headers for the .http file `file`, which is "" for an unnamed buffer. */
export function presetsFor(file: string, root: string, gate: Gate): Presets | undefined {
  const path = findSettings(file ? dirname(file) : root, root, gate);
  // Loading the variables has already reported the missing permission.
  if (path && gate.policy.isForDisplay && !gate.allows(readAccess("environment", path))) return undefined;
  const settings = path && settingsAt(path, gate);
  if (!settings) return undefined;
  const { headers, broken } = settings;
  return {
    path,
    headers: headerRows(Object.entries(headers)),
    notices: broken ? [`REST Client's settings are not used. ${messageOf(broken.error)}`] : [],
  };
}

/** Describes the default headers, which a conversion drops. */
export function presetLosses(file: string, gate: Gate): string[] {
  const presets = presetsFor(file, projectRoot(dirname(file), process.cwd()), gate);
  return presets?.headers.length ? [`the default headers of ${presets.path}`] : [];
}
