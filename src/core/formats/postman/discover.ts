import { randomUUID } from "node:crypto";
import { open } from "node:fs/promises";
import { basename, join } from "node:path";
import { createFile } from "../../base/files/atomic-write";
import { projectFiles, walk } from "../../base/files/project";
import { isEnvironmentPath } from "./environment";

const SNIFF_BYTES = 16 * 1024;
const COLLECTION_NAME = /(\.postman_collection|[/\\]\.perseus[/\\]collection)\.json$/i;
const COLLECTION_MARK =
  /"_postman_id"\s*:|\/collection\/v2\.[01]\.\d\/|"item"\s*:\s*\[\s*\{[^[]*"request"\s*:/;

/** Judges by the name, or by both ends of the file: `info` may come first or last. */
async function isCollection(path: string): Promise<boolean> {
  if (!/\.json$/i.test(path) || isEnvironmentPath(path)) return false;
  const file = await open(path).catch(() => undefined);
  if (!file) return false;
  try {
    if (COLLECTION_NAME.test(path)) return true;
    const { size } = await file.stat();
    for (const position of size > SNIFF_BYTES ? [0, size - SNIFF_BYTES] : [0]) {
      const { buffer, bytesRead } = await file.read(Buffer.alloc(SNIFF_BYTES), 0, SNIFF_BYTES, position);
      // Without its zero bytes, UTF-16 reads as ASCII.
      if (COLLECTION_MARK.test(buffer.toString("latin1", 0, bytesRead).replaceAll("\0", ""))) return true;
    }
    return false;
  } catch {
    return false;
  } finally {
    await file.close();
  }
}

/** `.perseus` counts even when git ignores it: that is how people keep private environments. */
async function candidates(root: string): Promise<string[]> {
  return [...new Set([...(await walk(join(root, ".perseus"))), ...(await projectFiles(root))])];
}

export async function findCollections(root: string): Promise<string[]> {
  const found: string[] = [];
  for (const path of await candidates(root)) if (await isCollection(path)) found.push(path);
  return found;
}

export async function findEnvironments(root: string): Promise<string[]> {
  return (await candidates(root)).filter(isEnvironmentPath);
}

export function defaultCollectionPath(root: string): string {
  return join(root, ".perseus", "collection.json");
}

export function createCollection(path: string, root: string): void {
  const name =
    path === defaultCollectionPath(root)
      ? basename(root)
      : basename(path).replace(/(\.postman_collection)?\.json$/i, "");
  const schema = "https://schema.getpostman.com/json/collection/v2.1.0/collection.json";
  createFile(
    path,
    `${JSON.stringify({ info: { _postman_id: randomUUID(), name, schema }, item: [] }, null, "\t")}\n`,
  );
}
