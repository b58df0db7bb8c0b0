import { symlinkSync } from "node:fs";
import { join, posix, sep, win32 } from "node:path";
import { describe, expect, test } from "vitest";
import { destinationIdentity, pathIdentity, storedValueOf } from "../../../src/core/base/files/identity";
import { emptyScopes } from "../../../src/core/request/variables/scopes";
import { ProjectState } from "../../../src/core/state/project-state";
import { tempFolder } from "../../support/files";
import { NO_SYMLINKS } from "../../support/system";

function linkedProject() {
  const top = tempFolder({ "real/.perseus/.keep": "", "real/api/c.json": "", "outside/o.json": "" });
  const at = (name) => join(top, name);
  symlinkSync(at("real"), at("link"), "junction");
  symlinkSync(at("real/api"), at("real/alias"), "junction");
  symlinkSync(at("outside"), at("real/shared"), "junction");
  symlinkSync(at("outside/o.json"), at("real/file-link.json"));
  symlinkSync(at("real/loop"), at("real/loop"));
  return at;
}

test.skipIf(NO_SYMLINKS).each([
  ["link", "real"],
  ["link/api/c.json", "real/api/c.json"],
  ["link/alias/c.json", "real/api/c.json"],
  ["link/new/folder/c.json", "real/new/folder/c.json"],
  ["link/file-link.json", "real/file-link.json"],
  ["link/shared/o.json", "real/shared/o.json"],
  ["link/loop/c.json", "real/loop/c.json"],
])("the identity of %s is %s", (given, expected) => {
  const at = linkedProject();
  expect([pathIdentity(at(given)), pathIdentity(at(expected))]).toEqual([at(expected), at(expected)]);
});

test.skipIf(NO_SYMLINKS)(
  "a link out of the working folder is kept too, and so is a target's trailing slash",
  () => {
    const at = linkedProject();
    symlinkSync(at("real"), at("outside/back"), "junction");
    expect(pathIdentity(at("outside/back/a"), at("outside"))).toBe(at("outside/back/a"));
    expect(destinationIdentity(`${at("outside/back/a")}/`)).toBe(at("real/a") + sep);
  },
);

describe("on a disk that ignores case and Unicode form", () => {
  /** `entries` maps each stored path to its real path. */
  function diskOf(path, entries, links = []) {
    const folded = (text) => text.normalize().toLowerCase();
    const stored = (given) => Object.keys(entries).find((each) => folded(each) === folded(given));
    return {
      path,
      realPath: (given) => entries[stored(given)],
      isLink: (given) => links.includes(stored(given)),
      isFolder: (given) => path.extname(given) === "",
      namesIn: (folder) =>
        Object.keys(entries).flatMap((each) => (path.dirname(each) === folder ? path.basename(each) : [])),
      projectAround: () => undefined,
    };
  }

  const plain = (...paths) => Object.fromEntries(paths.map((path) => [path, path]));
  const mac = diskOf(
    posix,
    { ...plain("/", "/Caf\u00e9", "/Caf\u00e9/A.json"), "/Caf\u00e9/Link.json": "/b.json" },
    ["/Caf\u00e9/Link.json"],
  );
  const windows = diskOf(win32, {
    ...plain("C:\\", "C:\\Api", "C:\\Api\\A.json"),
    "S:\\": "C:\\Api",
    "S:\\A.json": "C:\\Api\\A.json",
    "Z:\\": "\\\\server\\share\\",
    "Z:\\A.json": "\\\\server\\share\\A.json",
  });

  test.each([
    ["/cafe\u0301/a.JSON", "/Caf\u00e9/A.json", mac],
    ["/cafe\u0301/link.json", "/Caf\u00e9/Link.json", mac],
    ["/cafe\u0301/New.json", "/Caf\u00e9/New.json", mac],
    ["c:/api/a.json", "C:\\Api\\A.json", windows],
    ["/c:/API/new/", "C:\\Api\\new", windows],
    ["s:/a.json", "C:\\Api\\A.json", windows],
    ["z:/a.json", "Z:\\A.json", windows],
  ])("%s is %s", (given, expected, disk) => {
    expect(pathIdentity(given, undefined, disk)).toBe(expected);
  });
});

describe.skipIf(NO_SYMLINKS)("state that was stored under another spelling", () => {
  function stored() {
    const [at, folder] = [linkedProject(), tempFolder()];
    const open = () => new ProjectState(folder, at("real"));
    return { before: open(), after: open(), old: at("link/api/c.json"), file: at("real/api/c.json"), at };
  }

  test("still grants what it did, until that is superseded", () => {
    const { before, after, old, file, at } = stored();
    before.trust.grant(old, ["script:1", "env:A"]);
    expect([after.trust.allows(file, "script:1"), after.trust.hasAny(file, "env:")]).toEqual([true, true]);
    expect(after.trust.allows(at("real/other.json"), "script:1")).toBe(false);
    after.trust.grant(file, ["script:2"], "script:");
    const granted = ["script:1", "script:2", "env:A"].filter((grant) => after.trust.allows(file, grant));
    expect(granted).toEqual(["script:2", "env:A"]);
  });

  test("gives way to a newer value", () => {
    const { old, file } = stored();
    expect([storedValueOf({ [old]: 1 }, file), storedValueOf({ [old]: 1, [file]: 2 }, file)]).toEqual([1, 2]);
  });

  test("keeps the environment, captured values and named responses", () => {
    const { before, after, old, file } = stored();
    const message = { headers: [], body: "" };
    before.preferences.update(() => ({ environment: { path: old } }));
    before.captured.attach(emptyScopes(), { environment: old })([
      { scope: "environment", key: "a", value: "1" },
    ]);
    before.recordings
      .of(old)
      .set(old, "login", { status: "200", sentAt: 1, request: message, response: message, secrets: [] });

    const scopes = emptyScopes();
    const store = after.captured.attach(scopes, { environment: file });
    expect(after.chosenEnvironment()).toEqual({ path: file });
    expect(scopes.environment.get("a").value).toBe("1");
    expect(after.recordings.of(file).get(file, "login").status).toBe("200");
    store([{ scope: "environment", key: "a" }]);
    expect(after.captured.all()).toEqual([]);
  });
});

test.runIf(process.platform === "win32")("on Windows' own disk, case and slashes make no difference", () => {
  const file = join(tempFolder({ "Api/Shop.json": "" }), "Api", "Shop.json");
  expect(pathIdentity(file.toLowerCase().replaceAll("\\", "/"))).toBe(file);
});
