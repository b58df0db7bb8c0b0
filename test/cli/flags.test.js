import { expect, test, vi } from "vitest";
import { RUN_FLAGS, readRunArguments } from "../../src/cli/flags";
import { HELP } from "../../src/cli/help";
import { collection, perseus, run, tempFolder } from "../support/files";

/** `''` is an empty word. */
function read(line) {
  const warn = vi.spyOn(console, "error").mockImplementation(() => {});
  try {
    const options = readRunArguments(line.split(" ").map((word) => (word === "''" ? "" : word)));
    return { ...options, warnings: warn.mock.calls.flat() };
  } finally {
    warn.mockRestore();
  }
}

test.skipIf(!process.env.PERSEUS_NEWMAN)(
  "takes every flag of newman's help, under its library's name",
  async () => {
    const { stdout } = await run(process.execPath, [process.env.PERSEUS_NEWMAN, "run", "--help"]);
    const flags = [...stdout.matchAll(/^ {2}(?:-(\w) ?, )?--([\w-]+)( [<[])?/gm)].filter(
      ([, short]) => short !== "h",
    );
    expect(flags.length).toBeGreaterThan(30);
    const plain = read("c");
    for (const [, short, name, takesValue] of flags) {
      const value = { color: "on", bail: "folder" }[name] ?? "7";
      const option = name.replace(/^no-/, "").replace(/-(.)/g, (_all, letter) => letter.toUpperCase());
      const options = read(`--${name}${takesValue ? ` ${value}` : ""} c`);
      expect(options[option], name).not.toEqual(plain[option]);
      if (takesValue) expect(read(`c --${name}=${value}`)).toEqual(options);
      expect(RUN_FLAGS[name].short).toBe(short);
      expect(HELP).toContain(`--${name}`);
    }
  },
);

test.each([
  ["c -e '' -g '' -d '' --folder '' --env-var '' --working-dir= -n '' --bail '' ''", {}],
  ["c --timeout --timeout-request --delay-request", {}],
  ["c --suppress-exit-code 1 --insecure true", { suppressExitCode: true, insecure: true }],
  ["-x 1 c", { suppressExitCode: true }],
  ["c -kxn3 -eenv", { insecure: true, suppressExitCode: true, iterationCount: 3, environment: "env" }],
  ["c -ke env", { insecure: true, environment: "env" }],
  ["c --bail", { bail: ["failure"] }],
  ["--bail c", { bail: ["failure"] }],
  ["--bail folder c", { bail: ["folder"] }],
  ["c --bail=folder,failure -k", { bail: ["folder", "failure"], insecure: true }],
  ["c --folder -1 --folder '' --ssl-client-passphrase --x", { folder: ["-1"], sslClientPassphrase: "--x" }],
  [
    "c --env-var a --env-var=b==",
    {
      envVar: [
        { key: "a", value: "" },
        { key: "b", value: "=" },
      ],
    },
  ],
  ["c --timeout 1e3 --timeout-request 99999999999", { timeout: 1000, timeoutRequest: 2 ** 31 - 1 }],
  ["c --export-globals --export-environment ''", { exportGlobals: "newman/" }],
  ["c -r", { reporters: [], reporter: {} }],
  ["-k -- -c", { insecure: true, collection: "-c" }],
  ["--reporter-cli-no-console c", { reporter: { cli: { noConsole: true } } }],
  ["c --bail d.json", { bail: ["failure"], moreCollections: ["d.json"] }],
  ["c --bail test", { bail: ["failure"], moreCollections: ["test"] }],
  ["c --reporter-cli-silent d.json", { reporter: { cli: { silent: true } }, moreCollections: ["d.json"] }],
])("reads %s", (line, expected) => {
  expect(read(line)).toEqual({ ...read("c"), ...expected });
});

test("passes each reporter its own options, and those for all", () => {
  const { reporter, reporterOptions } = read(
    "c -r cli,extra --reporter-extra-browserTitle=a=b --reporter-cli-no-summary --reporter-extra-export x --reporter-json-export y --reporter-silent",
  );
  expect(reporterOptions).toEqual({ jsonExport: "y", silent: true });
  expect(reporter).toEqual({
    cli: { noSummary: true, ...reporterOptions },
    extra: { browserTitle: "a=b", export: "x", ...reporterOptions },
  });
});

test("a reporter with a hyphen in its name gets its options, in newman's spelling too", () => {
  expect(read("c -r json-summary --reporter-json-summary-export s").reporter).toEqual({
    "json-summary": { export: "s", jsonSummaryExport: "s" },
  });
  const { reporter } = read(
    "c -r json,json-summary --reporter-json-summary-export s --reporter-json-export j",
  );
  expect([reporter.json.export, reporter["json-summary"]]).toEqual(["j", { export: "s" }]);
});

test("-h and -v are a flag's value where one is due", async () => {
  const folder = tempFolder({ "c.json": collection(["-h", "-v"].map((name) => ({ name, item: [] }))) });
  for (const command of ["run", "lint"]) {
    const { stdout } = await perseus(folder, command, "c.json", "--folder", "-h", "--folder", "-v");
    expect(stdout).toContain("0 requests");
    expect((await perseus(folder, command, "--folder", "-v", "-h")).stdout).toBe(HELP);
  }
});

test("says when a word does not do what it seems to", () => {
  expect(read("c -x false")).toMatchObject({
    suppressExitCode: true,
    warnings: [expect.stringContaining("is on despite")],
  });
  expect(read("c --bail true").warnings).toEqual([expect.stringContaining('"true" has no effect')]);
});

test.each([
  ["c -e", "argument missing"],
  ["c -kz", "Unknown option '-z'"],
  ["c --constructor", "Unknown option"],
  ["c --insecure=1", "does not take an argument"],
  ["c -n 1.5", "whole number"],
  ["'' -k", "Name the file"],
])("refuses %s", (line, message) => {
  expect(() => read(line)).toThrow(message);
});
