import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { mkdtemp } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startEchoServer } from "../../examples/echo-server.mjs";
import { ROOT } from "./setup.mjs";

/** The address that the example files name, which `node examples/echo-server.mjs` listens on. */
const EXAMPLE_HOST = "127.0.0.1:8642";

/** @param {string} host */
async function copyExamples(host) {
  const folder = await mkdtemp(join(tmpdir(), "perseus-demo-"));
  const project = join(folder, "examples");
  cpSync(join(ROOT, "examples"), project, { recursive: true });
  mkdirSync(join(project, ".perseus"), { recursive: true });
  for (const name of ["tour.postman_collection.json", "requests.http", "socket.perseus", "openapi.yaml"]) {
    const path = join(project, name);
    writeFileSync(path, readFileSync(path, "utf8").replaceAll(EXAMPLE_HOST, host));
  }
  return { folder, project };
}

/**
 * A temporary copy of the examples that points at a running echo server, and the arguments and
 * environment that open it in a Neovim with no other plugins or state.
 */
export async function startDemo() {
  const server = await startEchoServer(0);
  const { folder, project } = await copyExamples(new URL(server.url).host).catch((error) => {
    // It would keep Node running for ever.
    server.close();
    throw error;
  });
  return {
    project,
    url: server.url,
    collection: join(project, "tour.postman_collection.json"),
    args: [
      "--clean",
      "--cmd",
      "lua vim.opt.runtimepath:prepend(vim.env.PERSEUS_ROOT)",
      "-c",
      "Perseus open tour.postman_collection.json",
    ],
    env: {
      ...process.env,
      PERSEUS_ROOT: ROOT,
      XDG_STATE_HOME: join(folder, "state"),
      NO_PROXY: "127.0.0.1",
      no_proxy: "127.0.0.1",
    },
    stop() {
      server.close();
      rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
    },
  };
}
