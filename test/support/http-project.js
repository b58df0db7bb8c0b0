import { join } from "node:path";
import { ROOT, run, tempFolder } from "./files.js";
import { startServer } from "./server.js";

/** A project and a server, whose address stands for BASE in `files`. `perseus` runs the command line there. */
export async function httpProject(files, { answer, env } = {}) {
  const { url, received } = await startServer(answer);
  const texts = Object.entries(files).map(([name, content]) => [
    name,
    (typeof content === "string" ? content : JSON.stringify(content)).replaceAll("BASE", url),
  ]);
  const folder = tempFolder({ ".perseus/keep": "", ...Object.fromEntries(texts) });
  const options = { cwd: folder, env: { ...process.env, ...env } };
  return {
    folder,
    received,
    urls: () => received.map((request) => request.url),
    perseus: (...args) => run(process.execPath, [join(ROOT, "bin", "perseus"), ...args], options),
  };
}
