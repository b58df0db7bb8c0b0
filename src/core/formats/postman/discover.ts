import { open } from "node:fs/promises";
import { isEnvironmentPath } from "./environment";

const SNIFF_BYTES = 16 * 1024;
const COLLECTION_NAME = /(\.postman_collection|[/\\]\.perseus[/\\]collection)\.json$/i;
const COLLECTION_MARK =
  /"_postman_id"\s*:|\/collection\/v2\.[01]\.\d\/|"item"\s*:\s*\[\s*\{[^[]*"request"\s*:/;

/** A run's JSON report holds its collection too. In a collection's texts, these quotes would be escaped. */
const REPORT_MARK = /"run"\s*:\s*\{|"failures"\s*:\s*\[/;

/** Judges by the name, or by both ends of the file: `info` may come first or last. */
export async function isCollection(path: string): Promise<boolean> {
  if (!/\.json$/i.test(path) || isEnvironmentPath(path)) return false;
  const file = await open(path).catch(() => undefined);
  if (!file) return false;
  try {
    if (COLLECTION_NAME.test(path)) return true;
    const { size } = await file.stat();
    let ends = "";
    for (const position of size > SNIFF_BYTES ? [0, size - SNIFF_BYTES] : [0]) {
      const { buffer, bytesRead } = await file.read(Buffer.alloc(SNIFF_BYTES), 0, SNIFF_BYTES, position);
      // Without its zero bytes, UTF-16 reads as ASCII.
      ends += buffer.toString("latin1", 0, bytesRead).replaceAll("\0", "");
    }
    return COLLECTION_MARK.test(ends) && !REPORT_MARK.test(ends);
  } catch {
    return false;
  } finally {
    await file.close();
  }
}
