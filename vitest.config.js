import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.js"],
    setupFiles: ["test/support/setup.js"],
    // Generous limits: they only decide how long a broken test takes to say so.
    testTimeout: 300_000,
    hookTimeout: 60_000,
    expect: { poll: { interval: 10, timeout: 15_000 } },
    maxWorkers: 3,
    minWorkers: 1,
  },
});
