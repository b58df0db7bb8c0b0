import { grantFor, SCRIPT_GRANT } from "../state/trust";
import type { BufferContext } from "./buffer-context";

/** Preloads the modules that a send needs, once the buffer is on screen. */
export function preloadSendModules({ inheritance, project, format, file = "" }: BufferContext): void {
  const later = (load: () => Promise<unknown>): void =>
    void setTimeout(() => load().catch(() => {}), 100).unref();
  later(() => import("../send/execute"));
  const [script] = inheritance.scripts;
  // For unapproved scripts, the sandbox can start later, while the user answers the prompt.
  const isAllowed = script
    ? project.trust.allows(file, grantFor.script(script.source))
    : format.scriptDialect && project.trust.hasAny(file, SCRIPT_GRANT);
  if (isAllowed) later(warmUpSandbox);
}

export async function warmUpSandbox(): Promise<void> {
  (await import("../send/scripts/sandbox")).prestartSandbox();
}
