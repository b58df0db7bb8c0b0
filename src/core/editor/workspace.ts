import { homedir } from "node:os";
import { join } from "node:path";
import type { Gate } from "../base/files/gate";
import { projectRoot, realPath } from "../base/files/project";
import { DEFAULT_OPTIONS, type Options } from "../base/options";
import { type Warn, warningOnce } from "../base/warn";
import { baseFoldersOf } from "../formats/formats";
import { parseServerPath } from "../request/tree/server-path";
import { History } from "../state/history";
import { OverlayFile } from "../state/overlay-file";
import { ProjectState } from "../state/project-state";
import { spoolFolderIn } from "../state/spool";
import { editorGate } from "../trust/policy";
import type { Ask } from "../trust/questions";
import type { LuaVariables } from "./lua";
import { LocalOverlay } from "./overlay";

/** Notifications to the editor that belong to no call. */
interface WorkspaceListener {
  /** A schema that was loading in the background is ready. */
  onSchemaLoaded?(): void;
  /** The description of a server was replaced or forgotten. `file` is its path as a collection. */
  onServerChanged?(file: string): void;
  warn?: Warn;
}

/** One editor's options, and the projects that it has used. */
export class Workspace {
  options: Options = DEFAULT_OPTIONS;
  /** The options that hold Lua functions. */
  lua: { variables: LuaVariables; hasBeforeSend: boolean } = { variables: [], hasBeforeSend: false };
  readonly spoolFolder: () => string;
  /** Reads and edits collections, and keeps the settings and bodies that their format cannot store. */
  readonly overlay: LocalOverlay;
  /** Neovim's working folder, for a call that names only a URI. */
  cwd = homedir();
  schemaGeneration = 0;
  readonly warn: Warn;
  #runResults?: History;
  readonly #projects = new Map<string, ProjectState>();

  constructor(
    private readonly stateFolder: string,
    private readonly listener: WorkspaceListener = {},
  ) {
    this.warn = warningOnce((message) => listener.warn?.(message));
    this.spoolFolder = spoolFolderIn(join(stateFolder, "spool"));
    this.overlay = new LocalOverlay(new OverlayFile(join(stateFolder, "unstored.json")));
  }

  /** The project of a file, or of the working folder if there is no file. */
  projectOf(file: string | undefined, cwd: string): ProjectState {
    const server = file && parseServerPath(file);
    if (server) return this.projectAt(server.root);
    return this.projectAt(realPath(projectRoot(file ? baseFoldersOf(file)[0] : cwd, cwd)));
  }

  /** A gate for reading a collection. It prompts only if `ask` is given. */
  gateFor(file: string, ask?: Ask): Gate {
    return editorGate({ project: this.projectOf(file, this.cwd), owner: file, warn: this.warn }, ask);
  }

  notifyWhenLoaded(schema: Promise<void> | undefined): void {
    void schema?.then(() => {
      this.schemaGeneration++;
      this.listener.onSchemaLoaded?.();
    });
  }

  serverChanged(file: string): void {
    this.notifyWhenLoaded(Promise.resolve());
    this.listener.onServerChanged?.(file);
  }

  /** The responses of the last run. They are deleted when the editor exits. */
  runResults(): History {
    this.#runResults ??= new History(join(this.spoolFolder(), "run"));
    return this.#runResults;
  }

  projectAt(root: string): ProjectState {
    const project = this.#projects.get(root) ?? new ProjectState(this.stateFolder, root);
    this.#projects.set(root, project);
    return project;
  }

  flush(): void {
    for (const { history } of this.#projects.values()) history.flush();
  }
}
