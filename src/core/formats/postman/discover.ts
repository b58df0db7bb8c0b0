import { isFile } from "../../base/files/inspect";
import { readEnds } from "../../base/files/text-file";
import { isEnvironmentPath } from "./environment";

const SNIFF_BYTES = 16 * 1024;
const COLLECTION_NAME = /(\.postman_collection|[/\\]\.perseus[/\\]collection)\.json$/i;
const COLLECTION_CONTENT =
  /"_postman_id"\s*:|\/collection\/v2\.[01]\.\d\/|"item"\s*:\s*\[\s*\{[^[]*"request"\s*:/;

/** A run's JSON report holds its collection too. In a collection's texts, these quotes would be escaped. */
const REPORT_CONTENT = /"run"\s*:\s*\{|"failures"\s*:\s*\[/;

/** Decides by the name, or by both ends of the file, since `info` may come first or last. */
export async function isCollection(path: string): Promise<boolean> {
  if (!/\.json$/i.test(path) || isEnvironmentPath(path)) return false;
  if (COLLECTION_NAME.test(path)) return isFile(path);
  const ends = await readEnds(path, SNIFF_BYTES);
  return COLLECTION_CONTENT.test(ends) && !REPORT_CONTENT.test(ends);
}
