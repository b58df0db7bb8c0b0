import { basename } from "node:path";
import { PerseusError } from "../core/base/errors";
import { readAsBuffer } from "../core/base/files/text-file";
import { isHttpFile, readHttpJobs } from "../core/formats/http/read";
import { readCollection } from "../core/formats/postman/tree";
import { withMultipartLineEnds } from "../core/request/model/line-ends";
import type { Row } from "../core/request/model/request";
import { parseStrictly } from "../core/request/text/parse";
import { inheritanceOf, NO_INHERITANCE, titleOf } from "../core/request/tree/inheritance";
import { jobsUnder } from "../core/request/tree/job";
import type { Job } from "../core/send/resolve/resolve";

/** What a file gives to run. */
export interface Source {
  name: string;
  jobs: Job[];
  variables: Row[];
}

function pick<T>(
  candidates: readonly T[],
  only: readonly string[],
  isNamed: (candidate: T, name: string) => boolean,
): T[] {
  const missing = only.find((name) => !candidates.some((candidate) => isNamed(candidate, name)));
  if (missing !== undefined)
    throw new PerseusError("usage", `--folder: no folder or request is named "${missing}".`);
  const picked = new Set(only.map((name) => candidates.find((candidate) => isNamed(candidate, name))));
  return candidates.filter((candidate) => picked.has(candidate));
}

function readRequestFile(path: string, folders: string[]): Job[] {
  const text = readAsBuffer(path);
  try {
    if (isHttpFile(path)) return readHttpJobs(text, path, folders);
    return [
      {
        name: basename(path),
        trail: [],
        request: withMultipartLineEnds(parseStrictly(text).request),
        inheritance: NO_INHERITANCE,
        folders,
      },
    ];
  } catch (error) {
    if (error instanceof PerseusError) error.message = error.message.replace(/^Line /, () => `${path}:`);
    throw error;
  }
}

/** `only` names the folders or requests to run; none means all. */
export function readSource(path: string, folders: string[], only: readonly string[]): Source {
  if (isHttpFile(path) || /\.perseus$/i.test(path)) {
    const jobs = readRequestFile(path, folders);
    if (jobs.length === 0)
      throw new PerseusError("format", `${path} has no request. Write one as METHOD URL.`);
    return {
      name: basename(path),
      jobs: only.length > 0 ? pick(jobs, only, (job, name) => job.name === name) : jobs,
      variables: [],
    };
  }
  const collection = readCollection(path);
  const { root, nodes } = collection;
  const chosen =
    only.length > 0
      ? pick(nodes.slice(1), only, (node, name) => node.name === name || node.value.id === name)
      : [root];
  const jobs = new Map(jobsUnder(collection, chosen, folders).map((job) => [job.node, job]));
  return {
    name: titleOf(root),
    jobs: [...jobs.values()],
    variables: inheritanceOf(root).collectionVariables,
  };
}
