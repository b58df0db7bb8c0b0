import { OPEN_GATE } from "../../src/core/base/files/gate";
import { httpFormat } from "../../src/core/formats/http/format";
import { nodeAtLine } from "../../src/core/project/nodes";
import { jobOf, jobsUnder } from "../../src/core/request/tree/job";

export function readHttpJobs(text, path, folders) {
  return jobsUnder([httpFormat.read(path, OPEN_GATE, text).root], folders);
}

export function readHttpJobAt(text, path, folders, line) {
  return jobOf(nodeAtLine(httpFormat.read(path, OPEN_GATE, text), line), folders);
}
