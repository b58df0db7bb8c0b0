// `perseus lint`: runs the editor's diagnostics on a whole collection.

import { analyze } from "../assist/analyze";
import { Captures } from "../assist/checks/capture-sources";
import { toFailure } from "../base/errors";
import { readAsBufferText } from "../base/files/text-file";
import { documentText } from "../editor/document-kinds";
import { LocalOverlay } from "../editor/overlay";
import { baseFoldersOf, formatOf, REQUEST_TEXT_FORMAT } from "../formats/formats";
import { requestBlocksIn } from "../project/request-blocks";
import type { Problem } from "../request/text/outline";
import { parse } from "../request/text/parse";
import { inheritanceOf, loadInheritedVariables, titleOf, titlePathOf } from "../request/tree/inheritance";
import type { Collection, TreeNode } from "../request/tree/node";
import type { Scopes } from "../request/variables/scopes";
import type { SchemaLookupContext } from "../schemas/context";
import { NOT_FETCHED_BY_CLI } from "../schemas/loader";
import { lookUpSchemaAndWait } from "../schemas/lookup";
import type { SchemaLookup } from "../schemas/state";
import { newMessageFilter, withoutRepeatedErrors } from "./repeats";
import { checkRequestBlocks } from "./request-blocks";

export interface LintFinding extends Pick<Problem, "severity" | "message" | "field"> {
  /** The request's folders and name. */
  request: string;
  /** One-based. */
  line: number;
  /** If false, `line` counts the lines of the request's text. */
  isLineOfFile: boolean;
  /** The file, if the collection consists of several. */
  file?: string;
}

type LineProblem = Pick<Problem, "line" | "severity" | "message" | "code" | "field">;

/** Lint cannot see a variable that a script sets, or a schema on the network, so those give only hints. */
function severityOf({ code, message, severity }: LineProblem): Problem["severity"] {
  return code === "undefined-variable" || message.endsWith(NOT_FETCHED_BY_CLI) ? "hint" : severity;
}

function findingOf(node: TreeNode, problem: LineProblem, isLineOfFile: boolean): LintFinding {
  const request = titlePathOf(node).join(" / ") || titleOf(node);
  const { line, message, field } = problem;
  return { request, line: line + 1, severity: severityOf(problem), message, field, isLineOfFile };
}

function schemaFailureOf({ failure, hasUndefinedVariable }: SchemaLookup, requestLine = 0): LineProblem[] {
  if (!failure) return [];
  const { message, line = requestLine } = failure;
  return [
    { line, severity: "warning", message, code: hasUndefinedVariable ? "undefined-variable" : undefined },
  ];
}

async function problemsIn(
  node: TreeNode,
  text: string,
  kind: "request" | "group",
  context: SchemaLookupContext,
  isNew: (message: string) => boolean,
): Promise<LineProblem[]> {
  const parsed = parse(text, kind);
  const found = kind === "request" ? await lookUpSchemaAndWait(context, parsed) : undefined;
  const failures = found ? schemaFailureOf(found, parsed.outline.requestLine) : [];
  const assistant = withoutRepeatedErrors(found?.assistant, isNew);
  const captures = new Captures(parsed.request, node);
  const { diagnostics } = await analyze(text, { ...context, kind, parsed, assistant, captures });
  return [...failures.filter(({ message }) => isNew(message)), ...diagnostics].sort(
    (a, b) => a.line - b.line,
  );
}

export async function lintNodes(
  collection: Collection,
  nodes: readonly TreeNode[],
  root: string,
  scopes: Scopes,
  fetched?: SchemaLookupContext["fetched"],
): Promise<LintFinding[]> {
  const { path } = collection;
  const format = formatOf(path);
  const isLineOfFile = format.opensAs === "file";
  const fileText = isLineOfFile ? readAsBufferText(path) : "";
  const folders = [...baseFoldersOf(path), root];
  const requestBlocks = await requestBlocksIn(format, path, scopes.gate, fileText);
  if (requestBlocks) {
    const wanted = new Set(nodes.map(({ order }) => order));
    const checked = await checkRequestBlocks(
      requestBlocks,
      format,
      scopes,
      (parsed, blockContext) => lookUpSchemaAndWait({ root, folders, ...blockContext }, parsed),
      (node) => wanted.has(node.order),
    );
    return checked.flatMap(({ node, problems }) => problems.map((each) => findingOf(node, each, true)));
  }
  const isNew = newMessageFilter();
  const findings: LintFinding[] = [];
  for (const node of nodes) {
    const readError = node.readError();
    if (readError) {
      const { file, line } = readError;
      const message = readError.message.replace(`${file}:${line + 1}: `, "");
      findings.push({ ...findingOf(node, { line, severity: "error", message }, true), file });
      continue;
    }
    const kind = node.kind === "request" ? "request" : "group";
    if (kind === "group" && isLineOfFile) continue;
    const add = (problem: LineProblem): void => void findings.push(findingOf(node, problem, isLineOfFile));
    try {
      const text = format === REQUEST_TEXT_FORMAT ? fileText : documentText(new LocalOverlay(), node, kind);
      const inheritance = inheritanceOf(node);
      loadInheritedVariables(scopes, inheritance);
      const context = { root, folders, inheritance, scopes, fetched };
      for (const message of node.fileNotices()) add({ line: 0, severity: "hint", message });
      for (const problem of await problemsIn(node, text, kind, context, isNew)) add(problem);
    } catch (error) {
      const { message, line = node.lines?.start ?? 0 } = toFailure(error);
      add({ line: isLineOfFile ? line : 0, severity: "error", message: message.replace(/^Line \d+: /, "") });
    }
  }
  return findings;
}
