import { Gate } from "../core/base/files/gate";
import { destinationIdentity, pathIdentity } from "../core/base/files/identity";
import { requireLocalPath } from "../core/base/files/upload-path";
import { print, printWarning } from "../core/base/terminal";
import { convert as convertSource } from "../core/project/convert";
import { readOnlyGate } from "../core/project/gate";
import { usageError } from "../core/runner/options";
import { withServerDescription } from "./served";
import { warn } from "./warn";

const ALLOW_OUTSIDE = "--allow-outside-files";

export async function convert(args: string[]): Promise<number> {
  const files = args.filter((word) => word !== "--force" && word !== ALLOW_OUTSIDE);
  const flag = files.find((word) => word.startsWith("-"));
  if (flag) throw usageError(`convert has no flag ${flag}.`);
  const [source, target, ...extra] = files;
  if (!source || !target || extra.length > 0) throw usageError("convert takes two files: SOURCE TARGET.");
  const cwd = pathIdentity(".");
  const common = {
    target: destinationIdentity(requireLocalPath(target), cwd),
    cwd,
    force: args.includes("--force"),
    forceHint: "--force",
  };
  const convertFile = (path: string) => {
    const gate = args.includes(ALLOW_OUTSIDE)
      ? new Gate({ allows: () => true, warn })
      : readOnlyGate(path, cwd, `${ALLOW_OUTSIDE} allows it.`, warn);
    return convertSource({ ...common, source: path, gate });
  };
  const { summary, losses, isComplete } =
    (await withServerDescription(source, (path, gate) => convertSource({ ...common, source: path, gate }))) ??
    (await convertFile(pathIdentity(requireLocalPath(source), cwd)));
  for (const loss of losses) printWarning(loss);
  print(`${summary}\n`);
  return isComplete ? 0 : 1;
}
