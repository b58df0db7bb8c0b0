import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { deviceProvider } from "../../support/device-grant";
import { has, json, perseus, ROOT, run, tempFolder } from "../../support/files";
import { bodyOf, newSession, send } from "../../support/send";
import { startServer } from "../../support/server";

const waits = vi.hoisted(() => []);
vi.mock("node:timers/promises", async (original) => {
  const timers = await original();
  const setTimeout = (ms, ...rest) => {
    waits.push(ms);
    return timers.setTimeout(Math.min(ms, 20), ...rest);
  };
  return { ...timers, setTimeout };
});

function watching(onShown = () => {}) {
  const shown = [];
  const showDeviceCode = (prompt) => {
    shown.push(prompt.code);
    onShown();
    return () => shown.push("hidden");
  };
  return { shown, session: newSession({ showDeviceCode }) };
}

test("polls as slowly as it is told, and keeps the token", async () => {
  const provider = await deviceProvider(["authorization_pending", "slow_down", "authorization_pending"], {
    interval: undefined,
  });
  const { shown, session } = watching();
  waits.length = 0;
  const first = await send(provider.request, { session });
  expect([bodyOf(first), bodyOf(await send(provider.request, { session }))]).toEqual(
    Array(2).fill("Bearer device-token"),
  );
  expect([shown, waits]).toEqual([
    ["WDJB-MJHT", "hidden"],
    [5000, 5000, 10_000, 10_000],
  ]);
  expect(provider.received.slice(0, 2).map(({ text }) => decodeURIComponent(text))).toEqual([
    "scope=a&client_id=me",
    "grant_type=urn:ietf:params:oauth:grant-type:device_code&device_code=device-secret&client_id=me",
  ]);
  expect(first.secrets).toContain("device-secret");
});

test.each([
  [["access_denied"], {}, "was declined"],
  [["expired_token"], {}, "expired"],
  [[], { expires_in: 0.05 }, "expired"],
  [["invalid_client"], {}, "answered 400 (invalid_client)"],
  [[], { verification_uri: "file:///x" }, "no verification_uri"],
  [[], { user_code: "" }, "no device_code and user_code"],
])("%j after %j ends the send", async (errors, start, words) => {
  const provider = await deviceProvider(errors, start);
  expect(bodyOf(await send(provider.request, watching()))).toContain(words);
  expect(provider.received.map(({ url }) => url)).not.toContain("/api");
});

test("a cancel ends the wait", async () => {
  const provider = await deviceProvider();
  const cancel = new AbortController();
  const { shown, session } = watching(() => cancel.abort());
  const { failure } = await send(provider.request, { session, signal: cancel.signal });
  expect([failure.code, shown.at(-1), provider.received.length]).toEqual(["cancelled", "hidden", 1]);
});

test.skipIf(process.platform !== "linux" || !has("script"))(
  "a run shows the code of $auth.token only at a terminal",
  async () => {
    const { url, received } = await deviceProvider([], { user_code: "AB\u001bCD" });
    const api = {
      "Grant Type": "Device Authorization",
      "Device Auth URL": `${url}/device`,
      "Token URL": `${url}/token`,
    };
    const cwd = tempFolder({
      "http-client.env.json": json({ dev: { Security: { Auth: { api } } } }),
      "a.http": `GET ${url}/api\nAuthorization: Bearer {{$auth.token("api")}}`,
    });
    expect([(await perseus(cwd, "run", "a.http", "-e", "dev")).stdout, received]).toEqual([
      expect.stringContaining("needs a terminal"),
      [],
    ]);
    const command = `"${process.execPath}" "${join(ROOT, "bin", "perseus")}" run a.http -e dev >/dev/null`;
    expect((await run("script", ["-qec", command, "/dev/null"], { cwd })).stdout).toContain(
      `open ${url}/enter and enter ABCD`,
    );
    expect(received.at(-1).headers.authorization).toBe("Bearer device-token");
  },
);

test.each(["authorization_code", "implicit"])(
  "without a browser, the %s grant goes without a token",
  async (grant) => {
    const { url, received } = await startServer();
    const { notices, failure } = await send(
      `${url}/api\n[Auth: oauth2]\ngrant_type=${grant}\naccessTokenUrl=${url}/token`,
    );
    expect([failure, notices]).toEqual([undefined, [expect.stringContaining("has no credentials")]]);
    expect(received.map((each) => [each.url, each.headers.authorization])).toEqual([["/api", undefined]]);
  },
);
