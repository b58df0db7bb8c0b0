import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, test } from "vitest";
import { runInParallel } from "../../../../src/core/send/parallel/in-order";

const LIMITS = { concurrency: 3, capacity: 10, taskWeight: 1, weigh: () => 1, onAbandoned() {}, drop() {} };

function gate() {
  let open;
  return Object.assign(new Promise((resolve) => (open = resolve)), { open });
}

async function all(items) {
  const taken = [];
  for await (const item of items) taken.push(item);
  return taken;
}

test.each([
  ["many short tasks", 500, 1],
  ["a few long ones", 3, 500],
])("while the first is slow, %s get no further than the capacity", async (_name, count, length) => {
  const slow = gate();
  let made = 0;
  const tasks = Array.from(
    { length: count },
    (_, n) =>
      async function* () {
        if (n === 0) await slow;
        for (let i = 0; i < length; i++) {
          made += 1;
          yield n * length + i;
        }
      },
  );
  const taken = all(runInParallel(tasks.values(), LIMITS));
  await nextTurn();
  expect(made).toBeGreaterThan(2);
  expect(made).toBeLessThanOrEqual(LIMITS.capacity + LIMITS.concurrency);
  slow.open();
  expect(await taken).toEqual([...Array(count * length).keys()]);
});

test("items heavier than the capacity still pass", async () => {
  const tasks = [0, 2, 4, 6].map(
    (n) =>
      async function* () {
        yield* [n, n + 1];
      },
  );
  expect(await all(runInParallel(tasks.values(), { ...LIMITS, weigh: () => 99 }))).toEqual([
    ...Array(8).keys(),
  ]);
});

test("a task that throws ends the others, and what they made is dropped", async () => {
  const [abandoned, dropped] = [gate(), []];
  const tasks = [
    async function* () {
      await abandoned;
      yield "late";
    },
    async function* () {
      yield "early";
      throw new Error("broken");
    },
  ];
  const limits = { ...LIMITS, onAbandoned: abandoned.open, drop: (item) => dropped.push(item) };
  await expect(all(runInParallel(tasks.values(), limits))).rejects.toThrow("broken");
  expect(dropped).toEqual(["late", "early"]);
});
