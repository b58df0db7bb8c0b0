import { expect, test } from "vitest";
import { ExactNumber } from "../../../../src/core/base/json/value";
import { parseInBackground } from "../../../../src/core/base/structured/file";

const ID = "9007199254740993";
const SAFE = 2 ** 53 - 1;

test.each([
  ["a.json", (pad) => `{"ids":[${ID},-${ID},${SAFE},1.0,"${ID}"],"by":{"${ID}":1},"pad":"${pad}"}`],
  ["a.yaml", (pad) => `ids: [&a ${ID}, -${ID}, ${SAFE}, 1.0, "${ID}"]\nby: {*a : 1}\npad: ${pad}`],
])("%s keeps the digits of long integers, in this thread and in a worker", async (name, textWith) => {
  for (const pad of ["x", "x".repeat(100_000)]) {
    const { value } = await parseInBackground(textWith(pad), `/${name}`);
    const ids = [new ExactNumber(ID), new ExactNumber(`-${ID}`), SAFE, 1, ID];
    expect(value).toStrictEqual({ ids, by: { [ID]: 1 }, pad });
  }
});
