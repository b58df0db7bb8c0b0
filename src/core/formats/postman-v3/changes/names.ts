// Picks unused file names in a folder. A stem is a file's name without its ending, such as .request.yaml.

import { join } from "node:path";
import { namesIn } from "../../../base/files/file-tree";
import { isFolder } from "../../../base/files/inspect";
import { caseFoldedName, freeName } from "../../../base/files/portable-name";
import type { JsonObject } from "../../../base/json/value";
import { withFileFields } from "../fields/field-order";
import {
  isCollectionsFolder,
  isFolderName,
  isRequestName,
  REQUEST_ENDING,
  RESOURCES,
  stemOf,
} from "../tree/layout";

const ENDINGS = { request: REQUEST_ENDING, folder: "", example: ".example.yaml", message: ".message.yaml" };

type Kind = keyof typeof ENDINGS;

export function entriesIn(folder: string): string[] {
  return isFolder(folder) ? namesIn(folder) : [];
}

/** Postman's lint rejects a folder with `--` in its name. */
export function freeStem(name: string, kind: Kind, isTaken: (stem: string) => boolean): string {
  const clean = (stem: string): string => (kind === "folder" ? stem.replace(/-{2,}/g, "-") : stem);
  return clean(freeName(name, (each) => isTaken(clean(each))));
}

/** The names in use in one folder, whatever their case or Unicode form. */
export class FileNames {
  readonly #taken = new Set<string>();

  constructor(readonly folder: string) {}

  /** Leftover resource folders count too, or a new request would inherit them. */
  static onDisk(folder: string, except: readonly string[] = []): FileNames {
    const names = new FileNames(folder);
    for (const inner of ["", RESOURCES]) {
      for (const name of entriesIn(join(folder, inner))) {
        if (except.includes(join(folder, inner, name))) continue;
        names.#taken.add(
          caseFoldedName(join(inner, isRequestName(name) ? stemOf(name) + REQUEST_ENDING : name)),
        );
      }
    }
    return names;
  }

  static #namesUsedBy(stem: string, kind: Kind): string[] {
    const resources = kind === "request" ? [join(RESOURCES, stem + RESOURCES)] : [];
    return [stem + ENDINGS[kind], ...resources].map(caseFoldedName);
  }

  isTaken(stem: string, kind: Kind): boolean {
    const isReserved =
      !isFolderName(stem) || isRequestName(stem) || isCollectionsFolder(join(this.folder, stem));
    return (
      (kind === "folder" && isReserved) ||
      FileNames.#namesUsedBy(stem, kind).some((name) => this.#taken.has(name))
    );
  }

  /** Reserves an unused stem for `name`. */
  claim(name: string, kind: Kind): { stem: string; path: string } {
    const stem = freeStem(name, kind, (each) => this.isTaken(each, kind));
    for (const used of FileNames.#namesUsedBy(stem, kind)) this.#taken.add(used);
    return { stem, path: join(this.folder, stem + ENDINGS[kind]) };
  }
}

/** Sets the `name` field, or removes it if it equals `stem`. */
export function withName(value: JsonObject, name: string, stem?: string): JsonObject {
  return withFileFields(value, { name: name === stem ? undefined : name });
}
