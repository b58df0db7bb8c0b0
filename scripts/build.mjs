import { fileURLToPath } from "node:url";
import { canBuild } from "../src/freshness.cjs";

// A package from npm has this file, but not those that it imports below.
if (canBuild(fileURLToPath(new URL("..", import.meta.url)))) {
  (await import("./lib/setup.mjs")).installPackages("build");
  await (await import("./lib/bundle.mjs")).bundle();
  console.error("Perseus is built.");
} else console.error("This copy of Perseus came built, and has no source to build. Update it with npm.");
