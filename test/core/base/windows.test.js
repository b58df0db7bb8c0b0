import { posix, win32 } from "node:path";
import { expect, test, vi } from "vitest";
import { CLOSED_GATE, PermissionError, writeAccess } from "../../../src/core/base/files/gate";
import { renameOver } from "../../../src/core/base/files/lock";
import { candidatePaths, cleanPastedPath } from "../../../src/core/base/files/upload-path";
import { encodedUri, parseUri } from "../../../src/core/request/tree/uri";

test.each(["C:\\my api\\c.json", "C:/my api/c.json", "c:/my api\\c.json", "/C:/my api/x/../c.json"])(
  "%s has one URI",
  (file) => {
    expect(encodedUri({ file, route: "A" }, win32)).toBe("perseus://C:/my+api/c.json::A");
  },
);

test.each([
  ["perseus://C:/a/c.json::F/A", "C:\\a\\c.json"],
  ["perseus://c:\\a\\c.json::F\\A", "C:\\a\\c.json"],
  ["perseus://C=3A=2Fa=2Fc.json::F/A", "C:\\a\\c.json"],
  [encodedUri({ file: "\\\\host\\share\\c.json", route: "F/A" }, win32), "\\\\host\\share\\c.json"],
])("%s leads to its file", (uri, file) => {
  expect(parseUri(uri, win32)).toEqual({ file, route: "F/A" });
});

test.each(["\\\\localhost\\share\\a", "\\\\?\\UNC\\localhost\\share\\a", "\\\\.\\unc\\localhost\\share\\a"])(
  "%s needs permission before it is looked at",
  (path) => {
    expect(() => CLOSED_GATE.checkRead("file", path)).toThrow(PermissionError);
    expect(() => CLOSED_GATE.checkWrite(path, true)).toThrow(PermissionError);
    expect(writeAccess(path, false, `${path}*`)).toMatchObject({ target: path, pattern: path });
  },
);

test("upload paths that were stored on Windows are found", () => {
  expect(candidatePaths("/C:/Users/me/a.png", ["D:\\repo"], win32)).toEqual(["C:\\Users\\me\\a.png"]);
  expect(candidatePaths("files/a.png", ["D:\\repo"], win32)).toEqual(["D:\\repo\\files\\a.png"]);
  expect(candidatePaths("files\\a.png", ["/repo"], posix)).toEqual([
    "/repo/files\\a.png",
    "/repo/files/a.png",
  ]);
});

test("a rename that Windows refuses for a moment is tried again", () => {
  const refuse = () => {
    throw Object.assign(new Error("in use"), { code: "EPERM" });
  };
  const rename = vi.fn().mockImplementationOnce(refuse).mockImplementationOnce(refuse);
  renameOver("a", "b", "win32", rename);
  expect(rename).toHaveBeenCalledTimes(3);
  expect(() => renameOver("a", "b", "linux", vi.fn().mockImplementationOnce(refuse))).toThrow("in use");
});

test.each(["files\\ü.png", "..\\данные\\图.png", "files\\a.png"])(
  "%s keeps its backslashes on every system",
  (path) => {
    expect([cleanPastedPath(path, win32), cleanPastedPath(path, posix)]).toEqual([path, path]);
  },
);

test.each(["files\\.hidden", "files\\{{name}}", "files\\(1).png", "..\\.env", "files\\[id].json"])(
  "%s keeps its backslashes on Windows",
  (path) => expect(cleanPastedPath(path, win32)).toBe(path),
);

test("a path that a Unix shell escaped is read on Windows too", () => {
  expect(cleanPastedPath("my\\ file\\ \\(1\\).png", win32)).toBe("my file (1).png");
});
