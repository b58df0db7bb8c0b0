// Writes a response's body to the files that its request names with `>>`.

import { basename, dirname, extname, join } from "node:path";
import { PerseusError, toFailure } from "../../base/errors";
import { exists } from "../../base/files/inspect";
import { candidatePaths, requireLocalPath } from "../../base/files/upload-path";
import { VARIABLE } from "../../base/variable-syntax";
import { referencesIn } from "../../request/chain/reference";
import type { Job } from "../../request/tree/job";
import type { Output } from "../../request/tree/links";
import { type Substituter, withSubstituter } from "../../request/variables/substitute";
import type { ResponseBody } from "../../wire/response/body";
import type { Exchange } from "../exchange/exchange";
import type { Session } from "../exchange/session";

const DYNAMIC_VARIABLE = /^\$(guid|uuid|random|timestamp|isoTimestamp|datetime|localDatetime)/;

interface OutputFile {
  path: string;
  overwrites: boolean;
}

/** An output file that the gate has not allowed yet. */
interface PlannedWrite extends OutputFile {
  /** `path`, with `*` for the variables that change at each send. */
  pattern: string;
  /** The path as written in the request. Undefined if a variable decides where it leads. */
  pathAsWritten?: string;
}

export function planWrite(
  { path: typed, overwrites }: Output,
  job: Job,
  substituter: Substituter,
): PlannedWrite {
  const { folders, links } = job;
  const root = folders.at(-1) ?? "";
  const from = links?.file ? dirname(links.file) : (folders[0] ?? "");
  const fail = (message: string): never => {
    throw new PerseusError("file", `>> ${typed}: ${message}`);
  };
  const locate = (text: string): string => {
    const own = text
      .replaceAll("{{$projectRoot}}", () => root)
      .replaceAll("{{$historyFolder}}", () => join(root, ".idea", "httpRequests"));
    const filled = substituter.expand(own);
    requireLocalPath(filled);
    if (/(^|[/\\])$/.test(filled)) fail("this is a folder. Name a file.");
    return candidatePaths(filled, [from]).at(-1) as string;
  };
  const named = locate(typed);
  const [missing] = substituter.undefinedNames;
  if (missing !== undefined) fail(`{{${missing}}} is not defined. Define it, or correct the path.`);
  const captured = [...substituter.names].filter((name) => substituter.find(name)?.isCaptured);
  for (const text of [...referencesIn(typed, substituter.scopes).map((each) => each.text), ...captured])
    if (/[/\\]|^(\.\.|~)$/.test(substituter.expand(`{{${text}}}`)))
      fail(
        `{{${text}}} is a path, and a value from a response may only be a file name. Write the folder yourself.`,
      );
  const withWildcards = typed.replace(VARIABLE, (variable, name) =>
    DYNAMIC_VARIABLE.test(name) ? "*" : variable,
  );
  const hasNoVariables = !withWildcards.replace(/\{\{\$(projectRoot|historyFolder)\}\}/g, "").includes("{{");
  const pattern = locate(withWildcards);
  const pathAsWritten = hasNoVariables && dirname(pattern) === dirname(named) ? typed : undefined;
  return { path: named, pattern, pathAsWritten, overwrites };
}

/** Called before the request is sent, so that a refusal or a wrong path cannot lose a response. */
export async function approvedWrites(job: Job, session: Session, exchange: Exchange): Promise<OutputFile[]> {
  const outputs = job.links?.outputs ?? [];
  if (outputs.length === 0) return [];
  const { scopes } = session;
  const planned = await withSubstituter(scopes, (substituter) => {
    const writes = outputs.map((output) => planWrite(output, job, substituter));
    exchange.secrets.push(...substituter.secrets);
    return writes;
  });
  return scopes.gate.retryWithPermission(() =>
    planned.map(({ path, overwrites, pattern, pathAsWritten }) => ({
      path: scopes.gate.checkWrite(path, overwrites, pattern, pathAsWritten),
      overwrites,
    })),
  );
}

/** Returns the path. If the file exists and must be kept, that is `name-1.json`, `name-2.json` and so on. */
async function write(body: ResponseBody, { path, overwrites }: OutputFile): Promise<string> {
  const { saveBody } = await import("../../wire/response/save");
  const extension = extname(path);
  for (let nth = 0; ; nth++) {
    const file = nth === 0 ? path : `${path.slice(0, path.length - extension.length)}-${nth}${extension}`;
    try {
      if (overwrites || !exists(file)) return await saveBody(body, file, basename(file), overwrites);
    } catch (error) {
      if (!(error instanceof PerseusError && error.code === "conflict")) throw error;
    }
  }
}

/** An incomplete response is not written, so it cannot overwrite a good file. */
export async function writeOutputs(writes: readonly OutputFile[], exchange: Exchange): Promise<void> {
  const { response, failure, notices } = exchange;
  if (!response || failure) return;
  for (const each of writes)
    await write(response.body, each).then(
      (file) => notices.push(`Saved to ${file}.`),
      (error) => {
        exchange.failure ??= toFailure(error);
      },
    );
}
