import { join } from "node:path";
import { readableEntries } from "../base/files/inspect";
import { isProcessRunning } from "../base/files/lock";
import { makeTemporaryFolder, removePrivatePath } from "../base/files/private-files";
import { lazy } from "../base/lazy";

const created = new Set<string>();

export function removeSpoolFolders(): void {
  process.off("exit", removeSpoolFolders);
  created.forEach(removePrivatePath);
  created.clear();
}

/**
 * Returns a getter for this process's folder of large responses, which is created on first use and removed on
 * exit. The first use also removes the folders that killed processes left behind.
 */
export function spoolFolderIn(parent: string): () => string {
  return lazy(() => {
    for (const { name } of readableEntries(parent)) {
      const pid = Number(/^perseus-spool-(\d+)-/.exec(name)?.[1]);
      try {
        if (pid && !isProcessRunning(pid)) removePrivatePath(join(parent, name));
      } catch {
        // The folder belongs to another user of a shared temporary folder.
      }
    }
    const folder = makeTemporaryFolder(parent, `perseus-spool-${process.pid}-`);
    if (created.size === 0) process.once("exit", removeSpoolFolders);
    created.add(folder);
    return folder;
  });
}
