import { httpFormat } from "../../src/core/formats/http/format";
import { jobOf, jobsUnder } from "../../src/core/request/tree/job";
import { nodeAtLine } from "../../src/core/workspace/sources/jobs";

export function readHttpJobs(text, path, folders) {
  return jobsUnder([httpFormat.read(path, text).root], folders);
}

export function readHttpJobAt(text, path, folders, line) {
  return jobOf(nodeAtLine(httpFormat.read(path, text), line), folders);
}
