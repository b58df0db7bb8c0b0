import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { inTurns, median, ProbedEditor, repeat, report, timeProgram, writeGigabyte } from "./measure.mjs";

/** @typedef {import("./measure.mjs").Bench} Bench */

/** @param {Bench} bench */
export async function send(bench) {
  const editor = await ProbedEditor.start(bench);
  await editor.scratch(`GET ${bench.url}/users/1`);
  const { ours, curl } = await inTurns(300, {
    ours: () => editor.timeSendAndPause(),
    curl: () => editor.lua("return Probe.time_curl(...)", `${bench.url}/users/1`),
  });
  report("Warm `:PerseusSend` to response on screen", ours, { against: ["spawning curl", curl] });
  await editor.close();
}

/** @param {Bench} bench */
export async function response(bench) {
  const editor = await ProbedEditor.start(bench);
  await editor.scratch(`GET ${bench.url}/users/1`);
  await editor.timeSend();
  await editor.scratch(`GET ${bench.url}/large`);
  const times = await repeat(7, () => editor.timeSend());
  report("10 MB JSON response: first screen", median(times.map(({ first }) => first)));
  report("10 MB JSON response: longest stall", median(times.map(({ stall }) => stall)));
  await editor.keys("<C-w>w");
  /** @type {[string, [keys: string, shown: string][]][]} */
  const uses = [
    [
      "folds",
      [
        ["zM", " items ]"],
        ["zo", " }"],
        ["zR", '"id": 1,'],
      ],
    ],
    [
      "the path",
      [
        ["G5kzz", "$["],
        ["3G", "$[0]."],
      ],
    ],
    [
      "jq",
      [
        ["gf.[] | {id}", "jq .[] | {id}: "],
        ["<Esc>", "Preview: "],
      ],
    ],
  ];
  for (const [name, steps] of uses) {
    const stalls = await repeat(7, async () => {
      await editor.lua("StopWatching = Probe.watch_stalls()");
      for (const [keys, shown] of steps) {
        await editor.keys(keys);
        await editor.showing(shown);
        // Slices and their folds go on arriving after the first screen.
        await sleep(name === "jq" ? 2000 : 100);
      }
      return editor.lua("return StopWatching()");
    });
    report(`10 MB JSON response: longest stall from ${name}`, median(stalls));
  }
  await editor.close();
}

/** @param {Bench} bench */
export async function download(bench) {
  const [url, file] = [`${bench.url}/gigabyte`, join(bench.folder, "download")];
  // Each round has a new editor and a new file, so that neither side pays for removing the last gigabyte.
  const rounds = await repeat(5, async () => {
    const editor = await ProbedEditor.start(bench);
    await editor.scratch(`GET ${url}`);
    const { total, stall } = await editor.timeSend();
    const memory = await editor.memory("VmHWM");
    await editor.close();
    const curl = await timeProgram("curl", "--silent", "-o", file, url);
    rmSync(file);
    return { total, stall, memory, curl };
  });
  const middle = (/** @type {keyof (typeof rounds)[0]} */ name) => median(rounds.map((round) => round[name]));
  report("1 GiB download", middle("total"), { against: ["curl", middle("curl")] });
  report("1 GiB download: longest stall", middle("stall"));
  report("1 GiB download: host's peak memory", middle("memory"), { unit: "MiB" });
}

/** @param {Bench} bench */
export async function upload(bench) {
  const file = writeGigabyte(bench);
  /** @type {[string, string, string[]][]} */
  const modes = [
    ["multipart", "f=@gigabyte", ["-F", `f=@${file}`]],
    ["binary", "@gigabyte", ["-T", file]],
  ];
  for (const [mode, content, flags] of modes) {
    const editor = await ProbedEditor.start(bench);
    await editor.scratch(`PUT ${bench.url}/upload\n[Body: ${mode}]\n${content}`);
    const { ours, curl } = await inTurns(9, {
      curl: () => timeProgram("curl", "--silent", "-H", "Expect:", ...flags, `${bench.url}/upload`),
      ours: async () => (await editor.timeSend()).total,
    });
    report(`1 GiB ${mode} upload`, ours, { against: ["curl", curl] });
    report(`1 GiB ${mode} upload: host's peak memory`, await editor.memory("VmHWM"), { unit: "MiB" });
    await editor.close();
  }
}

/** @param {Bench} bench */
export async function soak(bench) {
  const editor = await ProbedEditor.start(bench);
  await editor.scratch(`GET ${bench.url}/users/1`);
  const levelsAfter = async (/** @type {number} */ sends) => {
    await repeat(sends, () => editor.timeSend());
    // The history is written a moment after the last send.
    await sleep(300);
    const descriptors = readdirSync(`/proc/${await editor.lua("return Probe.host_pid()")}/fd`).length;
    return {
      memory: await editor.memory("VmRSS"),
      descriptors,
      files: readdirSync(join(bench.folder, "state"), { recursive: true }).length,
    };
  };
  const [early, late] = [await levelsAfter(2000), await levelsAfter(8000)];
  report("After 10,000 sends: host's memory", late.memory, {
    unit: "MiB",
    against: ["after 2,000:", early.memory],
  });
  report("After 10,000 sends: open files", late.descriptors, {
    unit: "",
    against: ["after 2,000:", early.descriptors],
  });
  report("After 10,000 sends: files on disk", late.files, {
    unit: "",
    against: ["after 2,000:", early.files],
  });
  await editor.close();
}
