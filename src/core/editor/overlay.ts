// Some formats cannot store every setting or body. The editor keeps those in a state file, and merges them
// into the node when it is read.

import { storedKeysOf } from "../base/files/identity";
import { exists } from "../base/files/inspect";
import { fingerprint } from "../base/text";
import type { Change, EditResult } from "../formats/contract/change";
import type { UnstorableHandler, UnstorableParts } from "../formats/contract/unstorable";
import { editCollection, formatOf } from "../formats/formats";
import { mergeBodies } from "../request/bodies/kinds";
import { enabled } from "../request/fields/rows";
import type { Group } from "../request/model/request";
import { anchorOf } from "../request/tree/anchor";
import { type Inheritance, inheritanceOf } from "../request/tree/inheritance";
import type { StoredJob } from "../request/tree/job";
import { type Collection, pathFromRoot, type StoredRequest, type TreeNode } from "../request/tree/node";
import type { OverlayEntry, OverlayFile } from "../state/overlay-file";

const NOTHING: UnstorableParts = { body: null, inactiveBodies: [], settings: [] };

function contentHashOf(node: TreeNode): string | undefined {
  const isKnown = node.kind === "request" && !node.readError();
  return isKnown ? fingerprint(`${pathFromRoot(node)[0]?.ownFile()}\0${node.content()}`) : undefined;
}

function ownKeyOf(node: TreeNode, files: Record<string, OverlayEntry>): string | undefined {
  const file = node.ownFile();
  return file && storedKeysOf(files, file)[0];
}

/** The node's key in the overlay: its file, or its old path if another program renamed the file. */
function keyOf(node: TreeNode, files: Record<string, OverlayEntry>): string | undefined {
  const key = ownKeyOf(node, files);
  if (key !== undefined || node.ownFile() === undefined) return key;
  const known = Object.keys(files);
  const contentHash = known.length > 0 && contentHashOf(node);
  return contentHash
    ? known.find((each) => files[each]?.contentHash === contentHash && !exists(each))
    : undefined;
}

/** The parts of a change that the format cannot store, or undefined if the change does not affect them. */
function unstorablePartsOf(
  change: Change,
  node: TreeNode,
  format: UnstorableHandler,
  old = NOTHING,
): UnstorableParts | undefined {
  const { stored, group } =
    change.type === "add"
      ? change.item
      : {
          stored: change.type === "request" ? change : undefined,
          group: change.type === "group" ? change.group : undefined,
        };
  if (group) return { ...NOTHING, settings: format.ofGroup(group.settings) };
  if (!stored) return change.type === "add" ? NOTHING : undefined;
  const inactiveBodies = mergeBodies(old.inactiveBodies, stored.inactiveBodies);
  return format.ofRequest({ request: stored.request, inactiveBodies }, node);
}

function withoutUnstorableParts(change: Change, format: UnstorableHandler): Change {
  const strip = (group: Group): Group => {
    const unstorable = format.ofGroup(group.settings);
    return { ...group, settings: group.settings.filter((each) => !unstorable.includes(each)) };
  };
  if (change.type === "group") return { ...change, group: strip(change.group) };
  if (change.type !== "add" || !change.item.group) return change;
  return { ...change, item: { ...change.item, group: strip(change.item.group) } };
}

function pairWithOriginals(copy: TreeNode, original: TreeNode): [TreeNode, TreeNode][] {
  const below = copy.children.flatMap((child, i) => {
    const source = original.children[i];
    return source ? pairWithOriginals(child, source) : [];
  });
  return [[copy, original], ...below];
}

/** The overlay entries of the nodes that a commit may have affected. */
function entriesAfterCommit(
  { before, changedNode, nodeAfterEdit }: EditResult,
  changes: readonly Change[],
  oldEntries: ReadonlyMap<TreeNode, UnstorableParts>,
  format: UnstorableHandler,
): Map<TreeNode | undefined, UnstorableParts> {
  const kept = new Map([...oldEntries].map(([node, entry]) => [nodeAfterEdit(node), entry]));
  for (const [i, change] of changes.entries()) {
    const old = before.nodes[change.node.order] ?? change.node;
    const created = i === 0 ? changedNode : undefined;
    const [node, oldEntry] = change.type === "add" ? [created] : [nodeAfterEdit(old), oldEntries.get(old)];
    const unstorable = node && unstorablePartsOf(change, node, format, oldEntry);
    if (unstorable) kept.set(node, unstorable);
    if (change.type === "duplicate" && created)
      for (const [copy, original] of pairWithOriginals(created, old))
        kept.set(copy, oldEntries.get(original) ?? NOTHING);
  }
  return kept;
}

export class LocalOverlay {
  /** The command line passes no `state`, and so sees only the files. */
  constructor(private readonly state?: OverlayFile) {}

  partsOf(node: TreeNode): UnstorableParts {
    if (!this.state || node.ownFile() === undefined) return NOTHING;
    const files = this.state.read();
    return files[keyOf(node, files) ?? ""] ?? NOTHING;
  }

  request(node: TreeNode): StoredRequest {
    const [stored, kept] = [node.read(), this.partsOf(node)];
    if (kept === NOTHING) return stored;
    return { ...stored, ...formatOf(node.ownFile() ?? "").unstorable?.restore(stored, kept) };
  }

  group(node: TreeNode): Group {
    const [group, kept] = [node.group(), this.partsOf(node)];
    return kept === NOTHING ? group : { ...group, settings: [...group.settings, ...kept.settings] };
  }

  inheritance(node: TreeNode, inheritance = inheritanceOf(node)): Inheritance {
    if (inheritance.readError || node.ownFile() === undefined) return inheritance;
    const groups = pathFromRoot(node).filter(({ kind }) => kind !== "request");
    return { ...inheritance, settings: groups.flatMap((each) => enabled(this.group(each).settings)) };
  }

  job(job: StoredJob): StoredJob {
    if (job.unreadable || job.node.ownFile() === undefined) return job;
    const { node, inheritance } = job;
    return { ...job, request: this.request(node).request, inheritance: this.inheritance(node, inheritance) };
  }

  /** Like `editCollection`, but saves unsupported parts to the overlay and moves them with their nodes. */
  async commit(path: string, plan: (collection: Collection) => Change[]): Promise<EditResult> {
    const { unstorable } = formatOf(path);
    if (!this.state || !unstorable) return editCollection(path, plan);
    let changes: Change[] = [];
    const oldEntries = new Map<TreeNode, UnstorableParts>();
    const keys = new Set<string>();
    const known = this.state.read();
    const committed = await editCollection(path, (collection) => {
      changes = plan(collection);
      oldEntries.clear();
      keys.clear();
      // Read the entries before the change removes files. Only changed nodes are checked for renames.
      const touched = new Set(changes.map(({ node }) => node));
      for (const node of collection.nodes) {
        const key = touched.has(node) ? keyOf(node, known) : ownKeyOf(node, known);
        const entry = key === undefined ? undefined : known[key];
        if (key === undefined || !entry) continue;
        oldEntries.set(node, entry);
        keys.add(key);
      }
      return changes.map((change) => withoutUnstorableParts(change, unstorable));
    });
    const entries = new Map<string, OverlayEntry>();
    const after = entriesAfterCommit(committed, changes, oldEntries, unstorable);
    for (const [node, { body, settings, inactiveBodies }] of after) {
      const file = node?.ownFile();
      if (!node || file === undefined) continue;
      if (known[file]) keys.add(file);
      if (!body && settings.length + inactiveBodies.length === 0) continue;
      const contentHash = anchorOf(committed.after, node).twins === 1 ? contentHashOf(node) : undefined;
      entries.set(file, { body, settings, inactiveBodies, contentHash });
    }
    const isSame = (file: string): boolean =>
      JSON.stringify(known[file]) === JSON.stringify(entries.get(file));
    const changed = [...keys, ...entries.keys()].filter((file) => !isSame(file));
    if (changed.length > 0) this.state.update(new Map(changed.map((file) => [file, entries.get(file)])));
    return committed;
  }

  /** Warns of settings that are newly kept only in the overlay, and adds the format's own notices. */
  notices(node: TreeNode | undefined, old = NOTHING): string[] {
    const added = enabled(node ? this.partsOf(node).settings : [])
      .map(({ key }) => key)
      .filter((key) => !enabled(old.settings).some((each) => each.key === key));
    const notice = `The file cannot store ${added.join(", ")}. The value is kept for this editor, but perseus run does not see it.`;
    return [...(added.length > 0 ? [notice] : []), ...(node?.savingNotices() ?? [])];
  }
}
