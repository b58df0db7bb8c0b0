// Lets `show` and `convert` read the description of a running server.

import { tmpdir } from "node:os";
import type { Gate } from "../core/base/files/gate";
import { exists } from "../core/base/files/inspect";
import { DEFAULT_OPTIONS } from "../core/base/options";
import { serverUrlOf } from "../core/schemas/finder/address";
import { warn } from "./warn";

/** Returns undefined if `source` names a file. Otherwise returns the result of `work`. */
export async function withServerDescription<T>(
  source: string,
  work: (path: string, gate: Gate) => T | Promise<T>,
): Promise<T | undefined> {
  const url = exists(source) ? undefined : serverUrlOf(source);
  if (!url) return undefined;
  const [{ withDescriptionAt }, { spoolFolderIn }] = await Promise.all([
    import("../core/schemas/finder/temporary"),
    import("../core/state/spool"),
  ]);
  const options = { ...DEFAULT_OPTIONS, verify_tls: process.env.NODE_TLS_REJECT_UNAUTHORIZED !== "0" };
  const { signal } = new AbortController();
  const context = { options, spoolFolder: spoolFolderIn(tmpdir()), cwd: process.cwd(), signal, warn };
  return withDescriptionAt(url, context, work);
}
