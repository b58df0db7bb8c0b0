import { basename, dirname } from "node:path";
import { crc32 } from "node:zlib";
import { PerseusError } from "../../../base/errors";
import { asList, asText, type JsonObject } from "../../../base/json/value";
import { memoized } from "../../../base/memo";
import type { Checks } from "../../../request/checks/rows";
import type { Group } from "../../../request/model/request";
import type { Example, Phase, ReadError, SendBehavior, StoredRequest } from "../../../request/tree/node";
import { pathFromRoot, TreeNode } from "../../../request/tree/node";
import { scriptLosses } from "../../postman/losses";
import { authNotices, readAuth } from "../fields/auth";
import type { RequestFileContext } from "../fields/context";
import { definitionNotices, readDefinition } from "../fields/definition";
import { readExample } from "../fields/example";
import { isOverHttp, isSendable, protocolIn, unsendableMessage } from "../fields/kind";
import { readHeading, readRequest } from "../fields/request";
import { activeScripts, inactiveScriptTypes, readChecks, readScript, scriptNotices } from "../fields/scripts";
import { readErrorOf, type V3File } from "./file";
import { pathBasesOf, stemOf } from "./layout";
import { resourceFilesOf, resourceStemOf } from "./resources";

/** Removes the fields that a rename or a move changes. */
const WITHOUT_LOCATION = { name: undefined, order: undefined, examples: undefined, messages: undefined };

const stemOfFile = memoized(({ path }: V3File) => stemOf(path));

const headingOf = memoized(({ value, readError }: V3File) =>
  readError ? { method: "?", url: "" } : readHeading(value),
);

/** A kind that cannot be sent is reported at the `$kind` line. */
const readErrorOfRequest = memoized(
  ({ path, value, yaml, readError, messages }: V3File): ReadError | undefined => {
    if (readError || isSendable(value))
      return readError ?? messages?.find((each) => each.readError)?.readError;
    const line = Math.max(0, yaml?.text.split("\n").findIndex((each) => each.startsWith("$kind")) ?? 0);
    return readErrorOf(path, new PerseusError("format", unsendableMessage(value), line));
  },
);

function nameOf(file: V3File, folder?: string): string {
  return file.recovered?.name ?? (asText(file.value.name) || (folder ? basename(folder) : stemOfFile(file)));
}

/** A request's file, or a folder with its definition. */
export class V3Node extends TreeNode {
  declare readonly parent?: V3Node;
  declare readonly children: V3Node[];
  /** The request's file, or the folder. */
  readonly path: string;

  constructor(
    /** The request's file, or the definition, which need not exist. */
    readonly file: V3File,
    parent?: V3Node,
    folder?: string,
  ) {
    super(!parent ? "collection" : folder ? "folder" : "request", nameOf(file, folder), parent);
    this.path = folder ?? file.path;
  }

  /** Empty if the file is missing or broken. */
  get value(): JsonObject {
    return this.file.value;
  }

  context(): RequestFileContext {
    const messages = this.file.messages?.map(({ value }) => value) ?? [];
    return { messages, folders: () => ({ own: dirname(this.path), bases: pathBasesOf(this.#rootPath()) }) };
  }

  #rootPath(): string {
    return this.parent ? this.parent.#rootPath() : this.path;
  }

  override id(): string {
    return asText(this.value.id);
  }

  override ownFile(): string {
    return this.file.path;
  }

  override readError(): ReadError | undefined {
    return this.kind === "request" ? readErrorOfRequest(this.file) : this.file.readError;
  }

  #validValue(): JsonObject {
    const readError = this.readError();
    if (readError) throw new PerseusError("format", readError.message);
    return this.value;
  }

  override read(): StoredRequest {
    const value = this.#validValue();
    if (this.kind !== "request") return super.read();
    const stored = readRequest(value, this.context());
    const above = pathFromRoot<V3Node>(this).slice(0, -1);
    const authSource = stored.request.auth ? undefined : above.findLast((each) => readAuth(each.value.auth));
    // Postman gives a WebSocket no auth, so the collection's must not reach its host.
    if (authSource && protocolIn(value) === "websocket")
      return { ...stored, request: { ...stored.request, auth: { type: "none", params: [] } } };
    const notRun = above.flatMap((each) => each.#scriptsNotRun(protocolIn(value)));
    const notices = [...authNotices(authSource?.value.auth), ...notRun];
    if (notices.length === 0) return stored;
    return {
      ...stored,
      notices: [...(stored.notices ?? []), ...notices],
      notRun: [...(stored.notRun ?? []), ...notRun],
    };
  }

  /** Notices about a folder's scripts that Postman would not run. Their type names this protocol, or none. */
  #scriptsNotRun(protocol: string): string[] {
    if (protocol === "grpc") return scriptNotices(this.value, protocol);
    if (protocol !== "http") return [];
    return inactiveScriptTypes(this.value)
      .filter((type) => !/^(?!http:)\w+:/.test(type))
      .map(
        (type) =>
          `A script of type "${type}" is not run: the type is unknown or comes twice. Fix ${this.file.path}.`,
      );
  }

  override fileNotices(): string[] {
    if (this.readError()) return [];
    return this.kind === "request"
      ? (this.read().notices ?? [])
      : definitionNotices(this.value, !this.parent);
  }

  override savingNotices(): string[] {
    const dropsInheritedAuth =
      protocolIn(this.value) === "websocket" &&
      !this.readError() &&
      this.read().request.auth?.type === "none";
    return dropsInheritedAuth ? ["As in Postman, a WebSocket inherits no auth. Write it as a header."] : [];
  }

  override methodAndUrl(): { method: string; url: string } {
    return headingOf(this.file);
  }

  override group(): Group {
    return readDefinition(this.#validValue(), !this.parent);
  }

  override scripts(phase: Phase, request?: V3Node): string[] {
    return activeScripts(this.value, phase, request && protocolIn(request.value));
  }

  override checksFor(request: V3Node): Checks {
    return readChecks(this.value, request.kind === "request" ? protocolIn(request.value) : undefined);
  }

  override script(phase: Phase): string {
    return readScript(this.#validValue(), phase);
  }

  #exampleFiles(): V3File[] {
    return this.kind === "request" ? resourceFilesOf(this.file, this.#rootPath(), "example") : [];
  }

  override examples(): Example[] {
    return this.#exampleFiles()
      .filter(({ readError, value }) => !readError && isOverHttp(value))
      .map(({ value, path }) => readExample(value, resourceStemOf(path, "example")));
  }

  override conversionLosses(): string[] {
    const examples = this.#exampleFiles();
    const broken = examples.filter(({ readError }) => readError);
    return [
      ...broken.map(({ path }) => `the unreadable ${basename(path)}`),
      ...(examples.every(({ value }) => isOverHttp(value)) ? [] : ["examples that are not HTTP"]),
      ...(this.kind === "request"
        ? []
        : inactiveScriptTypes(this.value).map((type) => `a script of type "${type}"`)),
      ...scriptLosses(asList(this.value.scripts)),
    ];
  }

  override sendBehavior(): SendBehavior {
    return { omitsEmptyMultipart: true, redirectsAsPostman: true };
  }

  override content(): string {
    const { readError, revision, messages } = this.file;
    if (readError) return revision;
    return JSON.stringify({
      ...this.value,
      ...WITHOUT_LOCATION,
      messages: messages?.map(({ value }) => value),
    });
  }

  override address(): string {
    return asText(this.value.url);
  }

  override partChecksums(): number[] {
    return Object.entries({ ...this.value, ...WITHOUT_LOCATION })
      .filter(([, value]) => value !== undefined)
      .map((field) => crc32(JSON.stringify(field)));
  }
}
