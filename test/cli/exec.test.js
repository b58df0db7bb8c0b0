import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { runInShell } from "../../src/core/base/programs/shell";
import { CommandOutputs } from "../../src/core/request/variables/commands";
import { collection, environment, item, perseus, tempFolder } from "../support/files";
import { isAlive } from "../support/processes";
import { serve, startServer } from "../support/server";

const EXEC = "{{$exec echo x >> ran; wc -l < ran | tr -d ' '}}";
const withHeader = (value, more) => ({ header: [{ key: "X-V", value }], ...more });

async function runWith(files, ...flags) {
  const folder = tempFolder({ ".perseus/.keep": "", ...files });
  const result = await perseus(folder, "run", Object.keys(files)[0], "--allow-exec", ...flags);
  const ran = join(folder, "ran");
  return { ...result, folder, runs: existsSync(ran) ? readFileSync(ran).length / 2 : 0 };
}

describe.skipIf(process.platform === "win32")("$exec", () => {
  test("keeps its output until a request that used it gets a 401", async () => {
    const { url, received } = await startServer((request, response) =>
      response.writeHead(request.url === "/401" ? 401 : 200).end(),
    );
    const uses = (path) => item("uses", url + path, withHeader("{{v}}"));
    const items = [uses("/"), item("other", `${url}/401`), uses("/401"), uses("/")];
    await runWith({ "c.json": collection(items), ".env": `v=${EXEC}` });
    expect(received.map(({ headers }) => headers["x-v"])).toEqual(["1", undefined, "1", "2"]);
  });

  test("runs once for parallel jobs, and its output is data", async () => {
    const { url, received } = await serve("");
    const script = `echo x >> ran; printf '{{$guid}} "a"&b\\n\\n'`;
    const request = `POST ${url}\nContent-Type: application/json\n\n{"a": "{{$exec sh s}}"}`;
    const { runs } = await runWith({ "a.http": request, s: script }, "-n", "3", "--jobs", "3");
    expect(runs).toBe(1);
    expect(received.map(({ text }) => JSON.parse(text).a)).toEqual(Array(3).fill('{{$guid}} "a"&b\n'));
  });

  test.each([
    ["{{$exec echo locked >&2; exit 3}}", /exited with status 3, and said: locked/],
    ["{{$exec sleep 60}}", /took longer than/, "--timeout-script", "100"],
    ["{{$exec yes}}", /printed more than 1/],
    ["{{$exec}}", /needs a command/],
    ["{{$exec jq '{a}'}}", /cannot hold braces or variables/],
    ["{{$exec echo {{a}}}}", /cannot hold braces or variables/],
    ["{{$ex{{a}}}}", /cannot be made from variables/],
  ])("%s stops the send", async (value, message, ...flags) => {
    const { url, received } = await serve("");
    const request = `@a = ec echo x >> ran\nGET ${url}\nX-V: ${value}`;
    const { stdout, status, runs } = await runWith({ "a.http": request }, ...flags);
    expect(stdout).toMatch(message);
    expect([status, runs, received]).toEqual([1, 0, []]);
  });

  test("is started by nothing from a script, a response, a data file or a flag", async () => {
    const { url, received } = await serve(EXEC);
    const text = JSON.stringify(EXEC);
    const refused = [
      item("set", url, withHeader("{{a}}", { pre: `pm.environment.set("a", ${text})` })),
      item("named", url, withHeader("{{a}}", { pre: `pm.environment.set("a", "{{v}}")` })),
      item("chosen", url, withHeader("{{{{a}}}}", { pre: `pm.environment.set("a", "v")` })),
      item("edited", url, { description: EXEC, pre: `pm.request.headers.add({ key: "X", value: ${text} })` }),
      item("echoed", url, withHeader("{{echoed}}")),
      item("data", url, withHeader("{{d}}")),
      item("flag", url, withHeader("{{f}}")),
    ];
    const first = item("first", url, {
      pre: `pm.environment.get("v"); pm.sendRequest({ url: "${url}", header: { "X-V": ${text} } }, () => {})`,
      test: `pm.environment.set("echoed", pm.response.text())`,
    });
    const skipped = item("skipped", `${url}/{{v}}`, { pre: "pm.execution.skipRequest()" });
    const { stdout, runs, folder } = await runWith(
      {
        "c.json": collection([first, skipped, ...refused]),
        "e.json": environment("e", { v: EXEC }),
        "d.json": [{ d: EXEC }],
      },
      ...["-e", "e.json", "-d", "d.json", "--env-var", `f=${EXEC}`, "--export-environment", "out.json"],
    );
    expect([runs, received.length]).toEqual([0, 2]);
    expect(stdout).toContain("a script, a response or other data leads to");
    const { values } = JSON.parse(readFileSync(join(folder, "out.json"), "utf8"));
    expect(Object.fromEntries(values.map(({ key, value }) => [key, value]))).toMatchObject({
      v: EXEC,
      echoed: EXEC.replace("$", ""),
    });
  });

  test("does not come from a download, or from a description's example", async () => {
    const { url } = await serve("");
    const remote = await serve(JSON.stringify(collection([item("a", url, withHeader(EXEC))])));
    const { stdout } = await perseus(tempFolder(), "run", remote.url, "--allow-exec");
    expect(stdout).toContain("even with --allow-exec");
    const parameters = [{ name: "X-V", in: "header", required: true, example: EXEC }];
    const description = { openapi: "3.0.0", servers: [{ url }], paths: { "/": { get: { parameters } } } };
    expect(await runWith({ "openapi.json": description })).toMatchObject({ runs: 0, status: 0 });
  });

  test("is killed with its children when the last send that waits for it is cancelled", async () => {
    const cwd = tempFolder();
    const outputs = new CommandOutputs();
    const run = async (signal) =>
      (await runInShell("sleep 60 & echo $! > pid; wait", { cwd, signal, timeoutMs: 0 })).stdout;
    const sends = [new AbortController(), new AbortController()];
    const waits = sends.map(({ signal }) => outputs.get(cwd, "c", signal, run));
    const pid = () => Number(readFileSync(join(cwd, "pid"), "utf8"));
    await expect.poll(pid).toBeGreaterThan(0);
    sends[0].abort();
    expect([await waits[0], isAlive(pid())]).toEqual([undefined, true]);
    sends[1].abort();
    await expect.poll(() => isAlive(pid())).toBe(false);
  });

  test("can be given standard input", async () => {
    const options = { cwd: tempFolder(), signal: new AbortController().signal, timeoutMs: 0, input: "abc" };
    expect(await runInShell("tr a-z A-Z", options)).toMatchObject({ stdout: "ABC", problem: undefined });
  });
});
