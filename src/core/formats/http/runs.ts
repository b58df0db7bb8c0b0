// JetBrains' `run` and `import`. A `run` line becomes a copy of each block that it names.

import { basename, dirname, isAbsolute, resolve } from "node:path";
import { PerseusError, syntaxError } from "../../base/errors";
import { type Gate, PermissionError } from "../../base/files/gate";
import { exists } from "../../base/files/inspect";
import { realPath } from "../../base/files/project";
import { locateFile } from "../../base/files/upload-path";
import { relativeWithSlashes } from "../../base/files/windows-path";
import { memoized } from "../../base/memo";
import { mapStrings } from "../../base/objects";
import { mapFiles } from "../../request/bodies/kinds";
import type { Row } from "../../request/fields/rows";
import type { FileVariableLookup, TreeNode } from "../../request/tree/node";
import { type Block, hasRequest, type Line, requestLineOf, splitBlocks } from "./blocks";
import { FileVariables } from "./file-variables";
import { notRunNotice } from "./not-run";
import { type BlockRequest, definitionsIn, nameOf, readBlock } from "./read";

/** Without a limit, a few files that each run the next twice would exhaust memory. */
const MAX_TARGETS = 10_000;

interface SourceFile {
  path: string;
  blocks: Block[];
  variables: FileVariables;
}

interface RunTarget {
  block: Block;
  /** The file that holds the block. */
  source: SourceFile;
  /** The variables of the files that run it. */
  outer: (() => Row[])[];
  /** The variables set on the `run` lines that lead to it. */
  given: Row[];
  /** The other files that were read to find it. */
  files: string[];
}

/** One request of a file: a block of its own, or one that it runs. */
export interface FileRequest {
  block: Block;
  lines: NonNullable<TreeNode["lines"]>;
  /** Throws if it cannot be read. */
  read(): BlockRequest;
  variables(): Row[];
  /** Absent for a request that a `run` line sends. */
  variableView?(): FileVariableLookup;
}

function sourceOf(path: string, blocks: Block[]): SourceFile {
  return { path, blocks, variables: new FileVariables(blocks) };
}

/** Splits `run TARGET (@a=1, @b=2)`. */
function readRun({ text }: Line): { target: string; given: Row[] } {
  const rest = text.trim().slice("run".length).trim();
  const open = rest.endsWith(")") ? rest.search(/\(\s*@/) : -1;
  if (open === -1) return { target: rest, given: [] };
  const pairs = rest.slice(open + 1, -1).split(/,(?=\s*@[^\s=,]+\s*=)/);
  const given = pairs.map((pair) => {
    const [variable] = definitionsIn(splitBlocks(pair)[0] as Block);
    if (!variable)
      throw new PerseusError("syntax", "Write the variables of run as (@name=value, @other=value).");
    return variable;
  });
  return { target: rest.slice(0, open).trim(), given };
}

/** `byName` finds a block by its name, else by its request line or its number. */
const indexOf = memoized(({ blocks }: SourceFile) => {
  const requests = blocks.filter(hasRequest);
  // Later entries win, so the first block of a name comes last.
  const reversed = requests.toReversed();
  const byName = new Map<string | undefined, Block>([
    ...requests.map((block, i) => [String(i + 1), block] as const),
    ...reversed.flatMap((block) => [
      [block.title, block] as const,
      [requestLineOf(block)?.text.trim(), block] as const,
    ]),
    ...reversed.map((block) => [nameOf(block), block] as const),
  ]);
  return { byName, imports: blocks.flatMap(({ imports }) => imports) };
});

function targetOf(block: Block, source: SourceFile, files: string[] = []): RunTarget {
  return { block, source, outer: [], given: [], files };
}

class RunResolver {
  readonly #sources = new Map<string, SourceFile>();
  #count = 0;

  constructor(private readonly gate: Gate) {}

  /** `trail` holds the real paths of the files that are being run. */
  targetsOf(from: SourceFile, block: Block, line: Line, trail: readonly string[]): RunTarget[] {
    const { target: typed, given } = readRun(line);
    const found = typed.startsWith("#")
      ? [this.#findByName(from, typed.slice(1).trim())]
      : this.#allIn(this.#load(from, typed), trail);
    this.#count += found.length;
    if (this.#count > MAX_TARGETS)
      throw new PerseusError(
        "format",
        `This runs over ${MAX_TARGETS} requests. Run fewer files from one another.`,
      );
    return found.map((target) => ({
      ...target,
      outer: [() => from.variables.rowsFor(block), ...target.outer],
      given: [...target.given, ...given],
    }));
  }

  #findByName(from: SourceFile, name: string): RunTarget {
    const own = indexOf(from).byName.get(name);
    if (own) return targetOf(own, from);
    for (const { text } of indexOf(from).imports) {
      const source = this.#load(from, text.trim().slice("import".length).trim());
      const block = indexOf(source).byName.get(name);
      if (block) return targetOf(block, source, [source.path]);
    }
    throw new PerseusError("format", `No request is named "${name}". Correct the name, or import its file.`);
  }

  #allIn(source: SourceFile, trail: readonly string[]): RunTarget[] {
    const inner = [...trail, realPath(source.path)];
    if (trail.includes(inner.at(-1) as string)) {
      const loop = inner.map((path) => basename(path)).join(" → ");
      throw new PerseusError("format", `Files run each other in a cycle: ${loop}. Remove one run line.`);
    }
    const targets = source.blocks.flatMap((block) => [
      ...block.runs.flatMap((line) => this.targetsOf(source, block, line, inner)),
      ...(hasRequest(block) ? [targetOf(block, source)] : []),
    ]);
    if (targets.length === 0)
      throw new PerseusError("format", `${basename(source.path)} has no request. Write one as METHOD URL.`);
    return targets.map((target) => ({ ...target, files: [source.path, ...target.files] }));
  }

  #load(from: SourceFile, typed: string): SourceFile {
    if (!from.path) throw new PerseusError("file", `Cannot tell where ${typed} is. Save this file first.`);
    if (!/\.(http|rest)$/i.test(typed))
      throw new PerseusError("format", `${typed} is not a .http file. Write run #NAME or run ./FILE.http.`);
    const path = locateFile(typed, [dirname(from.path)]);
    const source =
      this.#sources.get(path) ?? sourceOf(path, splitBlocks(this.gate.readText("file", path, typed)));
    this.#sources.set(path, source);
    return source;
  }
}

/** Rewrites a path that is relative to the file `from` to be relative to the file `to`. */
function pathRebaser(from: string, to: string): (path: string) => string {
  return (path) => {
    if (dirname(from) === dirname(to) || isAbsolute(path) || /^(~|\{\{)/.test(path)) return path;
    return `./${relativeWithSlashes(dirname(to), resolve(dirname(from), path))}`;
  };
}

function requestOfTarget(
  target: RunTarget,
  runningFile: SourceFile,
  lines: FileRequest["lines"],
  unusedHandlers: Block["handlers"],
): FileRequest {
  const { source, outer, given, files } = target;
  const move = pathRebaser(source.path, runningFile.path);
  // A file that is not beside its request may still be found from the project's root.
  const moveFile = (path: string): string =>
    path.includes("{{") || exists(resolve(dirname(source.path), path)) ? move(path) : path;
  const block = {
    ...target.block,
    handlers: target.block.handlers.map((each) => ({ ...each, path: each.path && move(each.path) })),
  };
  const withLocation = (message: string): string =>
    source === runningFile
      ? message
      : message.replace(/^Line /, () => `Line ${lines.start + 1}: ${basename(source.path)}:`);
  const handlerNotices = unusedHandlers.map(notRunNotice);
  return {
    block,
    lines,
    variables: () => [
      ...outer.flatMap((rows) => rows()),
      ...source.variables.rowsFor(target.block),
      ...given,
    ],
    read() {
      try {
        const { request, notices = [], notRun = [], sendBehavior, inactiveBodies } = readBlock(block);
        const tlsFiles = mapStrings(sendBehavior.tlsFiles ?? {}, moveFile);
        const includes = sendBehavior.includes?.map((each) => ({ ...each, path: moveFile(each.path) }));
        return {
          request: { ...request, body: request.body && mapFiles(request.body, moveFile) },
          inactiveBodies,
          notices: [...notices.map(withLocation), ...handlerNotices],
          notRun: [...notRun.map(withLocation), ...handlerNotices],
          sendBehavior: { ...sendBehavior, includes, tlsFiles, sources: files },
        };
      } catch (error) {
        throw error instanceof PerseusError
          ? new PerseusError(error.code, withLocation(error.message), lines.start)
          : error;
      }
    },
  };
}

function unreadableRequest(line: Line, lines: FileRequest["lines"], error: PerseusError): FileRequest {
  return {
    block: { ...(splitBlocks("")[0] as Block), title: line.text.trim() },
    lines,
    variables: () => [],
    read() {
      const withLocation = syntaxError(line.number, error.message);
      throw error instanceof PermissionError
        ? new PermissionError(error.access, withLocation.message, withLocation.line)
        : withLocation;
    },
  };
}

export function requestsOf(path: string, blocks: Block[], gate: Gate): FileRequest[] {
  const runningFile = sourceOf(path, blocks);
  const resolver = new RunResolver(gate);
  return blocks.flatMap((block, i) => {
    const { runs } = block;
    const own = requestLineOf(block);
    const end = blocks[i + 1]?.firstLine ?? Infinity;
    const ownFirst = (runs.at(-1)?.number ?? block.firstLine - 1) + 1;
    const entries = runs.flatMap((line, nth) => {
      const next = runs[nth + 1]?.number ?? (own ? ownFirst : end);
      const lines = { start: line.number, first: nth === 0 ? block.firstLine : line.number, end: next };
      const unusedHandlers = own || nth > 0 || block.isShared ? [] : block.handlers;
      try {
        const targets = resolver.targetsOf(runningFile, block, line, [realPath(path)]);
        return targets.map((target) => requestOfTarget(target, runningFile, lines, unusedHandlers));
      } catch (error) {
        if (!(error instanceof PerseusError)) throw error;
        return unreadableRequest(line, lines, error);
      }
    });
    if (own)
      entries.push({
        block,
        lines: { start: own.number, first: ownFirst, end },
        read: () => readBlock(block),
        variables: () => runningFile.variables.rowsFor(block),
        variableView: () => runningFile.variables.viewFor(block),
      });
    return entries;
  });
}
