// Request chaining: the requests of one file can use values from each other's requests and responses.

import { PerseusError } from "../../base/errors";
import { partitionPoint } from "../../base/lists";
import { isLongEnoughToMask, MASK, maskerFor } from "../../base/mask";
import { memoized } from "../../base/memo";
import { VARIABLE } from "../../base/variable-syntax";
import type { Request } from "../model/request";
import type { Links, Output, Prerequisite } from "../tree/links";
import type { TreeNode } from "../tree/node";
import type { Recording } from "../variables/recordings";
import type { Scopes, VariableSupplier } from "../variables/scopes";
import { parseCookiePath } from "./cookies";
import { credentialsIn, isCredentialName, isCredentialPath, isCredentialValue } from "./credentials";
import { pick } from "./pick";
import {
  isCompleteReference,
  joinStrings,
  parseReference,
  type Reference,
  referencesIn,
  UnsentError,
} from "./reference";

export interface ChainMember {
  /** The name by which other requests refer to it. */
  name?: string;
  /** Used if it has no name. */
  title?: string;
  /** The names of its prerequisites. */
  after?: string[];
}

/** Hides the secrets and credentials in any part of a recording. */
export const recordingMasker = memoized(({ secrets, request, response }: Recording) =>
  maskerFor([...secrets, ...credentialsIn(request), ...credentialsIn(response)]),
);

export function readableRequestOf(node: TreeNode): Request | undefined {
  try {
    return node.read().request;
  } catch {
    return undefined;
  }
}

function refersToCredential({ part, path }: Reference): boolean {
  return part === "cookies" ? parseCookiePath(path).field === "value" : isCredentialPath(path);
}

/** The distinct `{{variables}}` in plain data, as one text. */
function joinVariables(data: unknown): string {
  return [...new Set(joinStrings(data).match(VARIABLE))].join("");
}

/** The variables that a file uses, and those that it uses as credentials. */
const variableUsesOf = memoized((root: TreeNode) => {
  const requests = root.children.flatMap((node) => readableRequestOf(node) ?? []);
  const definitions = root.children[0]?.fileVariables() ?? [];
  const credentials = requests.map(({ auth, headers }) => [
    auth?.params.filter(({ key, value }) => isCredentialName(key) && value),
    headers.filter(({ key }) => isCredentialName(key)),
  ]);
  return {
    definitions,
    all: joinVariables([requests, definitions]),
    credentials: joinVariables(credentials),
  };
});

/** The requests of one file by name, and the supplier of the references between them. */
export class Chain {
  readonly #members = new Map<TreeNode, ChainMember>();
  /** Each list is in file order. */
  readonly #byName = new Map<string | undefined, TreeNode[]>();
  readonly #prerequisiteNames = new Set<string>();

  constructor(
    private readonly file: string,
    private readonly root: TreeNode,
  ) {}

  add(node: TreeNode, member: ChainMember): void {
    this.#members.set(node, member);
    const name = member.name || member.title;
    if (!this.#byName.get(name)?.push(node)) this.#byName.set(name, [node]);
    for (const each of member.after ?? []) this.#prerequisiteNames.add(each);
  }

  /** If several requests have the name, returns the nearest above `from`, or else the first. */
  #find(name: string, from?: TreeNode): TreeNode | undefined {
    const nodes = this.#byName.get(name) ?? [];
    return nodes[partitionPoint(nodes, ({ order }) => order < (from?.order ?? 0)) - 1] ?? nodes[0];
  }

  #credentialReferences(scopes: Scopes): string[] {
    const { credentials, definitions } = variableUsesOf(this.root);
    return referencesIn(credentials, scopes, definitions).map(({ text }) => text);
  }

  linksOf(node: TreeNode, outputs: Output[], prerequisites: Prerequisite[]): Links {
    const { name, title } = this.#members.get(node) ?? {};
    return {
      file: this.file,
      name: name || title,
      isNamed: Boolean(name) || this.#prerequisiteNames.has(title ?? ""),
      outputs,
      prerequisites,
      find: (wanted) => this.#find(wanted, node),
      references: (scopes) => {
        const credentials = this.#credentialReferences(scopes);
        return new Map(
          referencesIn(variableUsesOf(this.root).all, scopes).map((reference) => [
            reference.text,
            credentials.includes(reference.text) || refersToCredential(reference),
          ]),
        );
      },
    };
  }

  readonly supplier: VariableSupplier = (variable, { scopes }) => {
    const reference = parseReference(variable);
    if (!reference) return undefined;
    const { text, name, side } = reference;
    const isComplete = isCompleteReference(reference);
    const fail = (message: string): never => {
      throw new PerseusError("variable", `{{${text}}}: ${message}`);
    };
    if (!this.#find(name)) {
      // It is an ordinary undefined variable, such as {{api.request.timeout}}.
      if (!isComplete) return undefined;
      fail(`no request is named "${name}". Write # @name ${name} above the one that you mean.`);
    }
    if (!isComplete)
      fail(`name a part, as in ${name}.${side}.body.$.id or ${name}.${side}.headers.Location.`);
    const recording = scopes.recordings.get(this.file, name);
    if (!recording) throw new UnsentError(reference);
    const value = pick(recording, reference);
    if (recording.isMasked && value.includes(MASK))
      throw new UnsentError(reference, "has a secret at that path, and secrets are not stored");
    const isCredential = refersToCredential(reference) || this.#credentialReferences(scopes).includes(text);
    const isKnownSecret = recording.secrets.includes(value);
    const secret =
      isKnownSecret ||
      (isCredential && isCredentialValue(value)) ||
      (isLongEnoughToMask(value) && recordingMasker(recording)(value) !== value);
    if (secret && !isKnownSecret) scopes.secrets.markIssued([value]);
    return { value, origin: `the ${side} of "${name}"`, isLiteral: true, secret };
  };
}
