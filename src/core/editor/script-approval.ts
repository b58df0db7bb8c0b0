// Asks the user before running scripts that someone else wrote.

import { basename } from "node:path";
import { PerseusError } from "../base/errors";
import type { Gate } from "../base/files/gate";
import { oneLine, plural } from "../base/text";
import { type Script, type ScriptText, scriptsOf, titleOf, titleOfScript } from "../request/tree/inheritance";
import type { Job } from "../request/tree/job";
import type { Collection } from "../request/tree/node";
import { loadScript, withLoadedScripts } from "../send/scripts/jetbrains/host/load";
import { grantFor, SCRIPT_GRANT } from "../state/trust";
import type { Ask } from "../trust/questions";
import { type Page, PageBuilder } from "../views/page";
import { type BufferContext, locateRequestFile, savedText } from "./buffer-context";
import { warmUpSandbox } from "./warm-up";

/** Each source is approved separately, so that editing one does not approve another. */
function sourcesOf({ texts, source }: Script): Pick<ScriptText, "file" | "source">[] {
  return texts ?? [{ source }];
}

function grantsOf(script: Script): string[] {
  return sourcesOf(script).map(({ source }) => grantFor.script(source));
}

function scriptsIn({ nodes }: Collection): Script[] {
  return nodes.flatMap((node) => scriptsOf(node));
}

function isApproved({ project, owner }: BufferContext, source: string): boolean {
  return project.trust.allows(owner, grantFor.script(source));
}

/** In a request file of a collection folder, edited scripts are trusted if the saved ones were. */
function typedGrantsInRequestFile(buffer: BufferContext, text: string): string[] {
  const saved = savedText(buffer);
  if (saved === undefined || saved === text) return [];
  const [old, now] = [saved, text].map((each) =>
    each.trim() ? locateRequestFile(buffer.info, each)?.node : undefined,
  );
  if (!now || old?.readError()) return [];
  const known = old ? scriptsOf(old).map(({ source }) => source) : [];
  if (!known.every((source) => isApproved(buffer, source))) return [];
  // Text that was already in the file, disabled or as a comment, does not count as typed.
  const bare = (source: string): string => source.replace(/[\s#'"\\]|(?<=\\)[nrt]/g, "");
  const others = known.reduce((rest, source) => rest.replace(bare(source), ""), bare(saved));
  return scriptsOf(now).flatMap(({ source }) =>
    others.includes(bare(source)) ? [] : grantFor.script(source),
  );
}

/** Grants for the scripts that the user typed since the last save. */
export function typedScriptGrants(buffer: BufferContext, text: string): string[] {
  // Without its quote marks or comment leaders, a saved script would not be recognised.
  if (buffer.info.excerpt) return [];
  if (buffer.info.part !== undefined) return typedGrantsInRequestFile(buffer, text);
  const { textFormat, file = "" } = buffer;
  const saved = textFormat.scriptDialect && savedText(buffer);
  if (saved === undefined || saved === text) return [];
  // Typing the name of another file does not approve the scripts in it.
  const [old = [], now = []] = [saved, text].map((each) =>
    scriptsIn(textFormat.read(file, buffer.gate, each)).filter((script) => script.file === file),
  );
  const isTrusted = ({ source }: Script): boolean => isApproved(buffer, source);
  // An edit of a script that was never approved does not count as typed.
  const isEditOfUnknown = old.some(
    (script) => !script.path && !isTrusted(script) && !now.some(({ source }) => source === script.source),
  );
  // Neither does text that was already in the file, for example in a comment.
  const others = old.filter(isTrusted).reduce((rest, { source }) => rest.replace(source, ""), saved);
  return now.flatMap(({ path, source }) =>
    path || isEditOfUnknown || others.includes(source.trim()) ? [] : grantFor.script(source),
  );
}

function scriptsPage(scripts: readonly Script[]): Page {
  const builder = new PageBuilder();
  const texts = scripts.flatMap((script) => sourcesOf(script).map((text) => ({ ...text, script })));
  for (const [i, { script, file, source }] of texts.entries()) {
    if (i > 0) builder.line();
    // JavaScript also ends a line at these characters, so code after them must not look like a comment.
    builder
      .line([[`// ${titleOfScript(script)}${file ? `: ${file}` : ""}`, "title"]])
      .text(source.replace(/\r\n?|[\u2028\u2029]/g, "\n"));
  }
  return { ...builder.page, filetype: "javascript" };
}

/** One answer covers the whole file, including the scripts that it loads from other files. */
async function allScripts(buffer: BufferContext, collection: Collection, wanted: readonly Script[]) {
  const isWanted = ({ dialect, file, line }: Script): boolean =>
    !!dialect && wanted.some((each) => each.file === file && each.line === line);
  const others = scriptsIn(collection).filter((script) => !isWanted(script));
  const loaded = await Promise.all(others.map((each) => loadScript(each, buffer.folders, buffer.gate)));
  const own = new Map(
    wanted.filter(({ dialect }) => dialect).map((each) => [`${each.line} ${each.file}`, each]),
  );
  return [...own.values(), ...loaded].filter(({ unreadable }) => !unreadable);
}

/** Whether to run these scripts. Asks the first time, and again after someone else changes them. */
async function approveScripts(
  buffer: BufferContext,
  scripts: readonly Script[],
  typed: string[],
  ask: Ask,
  text?: string,
): Promise<boolean> {
  const { trust } = buffer.project;
  const owner = buffer.collection?.path ?? buffer.owner;
  const isKnown = (script: Script): boolean =>
    grantsOf(script).every((grant) => typed.includes(grant) || trust.allows(owner, grant));
  if (scripts.every(isKnown)) return true;
  const collection = buffer.collection ?? buffer.textFormat.read(buffer.file ?? "", buffer.gate, text);
  const listed = await allScripts(buffer, collection, scripts);
  // A folder's WebSocket and gRPC scripts are only known through the requests that run them.
  const sources = new Set(listed.map(({ source }) => source));
  const isUnlisted = ({ source, dialect }: Script): boolean =>
    !dialect && sources.size < sources.add(source).size;
  const all = [...listed, ...scripts.filter(isUnlisted)];
  const name = buffer.collection ? titleOf(collection.root) : oneLine(basename(owner)) || "This buffer";
  const prompt = trust.hasAny(owner, SCRIPT_GRANT)
    ? `Scripts in "${name}" are new or have changed. Run them?`
    : `"${name}" has ${plural(all.length, "script")}, which can read your variables and send requests. Run them?`;
  const review = {
    label: "Show them",
    title: "Scripts; q goes back to the question",
    page: scriptsPage(all.filter((script) => !isKnown(script))),
  };
  const answer = await ask(
    prompt,
    ["Run its scripts, and remember", "Send without scripts", "Do not send"],
    review,
  );
  if (answer === 0) trust.grant(owner, all.flatMap(grantsOf), SCRIPT_GRANT);
  else if (answer !== 1) {
    const whose = buffer.format.opensAs === "file" ? "file's" : "collection's";
    throw new PerseusError("cancelled", `Not sent: the ${whose} scripts were not allowed.`);
  }
  return answer === 0;
}

/** Returns the jobs, without their scripts if the user declined those. `text` is the buffer's text. */
export async function approvedJobs<J extends Job>(
  buffer: BufferContext,
  jobs: J[],
  gate: Gate,
  ask: Ask,
  text?: string,
): Promise<J[]> {
  if (jobs.every(({ inheritance }) => inheritance.scripts.length === 0)) return jobs;
  await warmUpSandbox();
  const typed = text === undefined ? [] : typedScriptGrants(buffer, text);
  // Neovim may write the file without notifying Perseus.
  if (buffer.file) buffer.project.trust.grant(buffer.file, typed);
  const loaded: J[] = [];
  for (const job of jobs) loaded.push(await withLoadedScripts(job, gate));
  const scripts = loaded.flatMap(({ inheritance }) => inheritance.scripts);
  if (await approveScripts(buffer, scripts, typed, ask, text)) return loaded;
  return jobs.map((job) => ({
    ...job,
    inheritance: { ...job.inheritance, scripts: [] },
    notices: [...(job.notices ?? []), "The scripts were not run."],
  }));
}

/** A script that the user edits stays trusted if it was trusted before. */
export function trustOwnEdit(
  buffer: BufferContext,
  before: readonly string[],
  after: readonly string[],
): void {
  if (before.every((source) => isApproved(buffer, source)))
    buffer.project.trust.grant(buffer.owner, after.map(grantFor.script));
}
