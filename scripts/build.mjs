import { bundle } from "./lib/bundle.mjs";
import { installPackages } from "./lib/setup.mjs";

installPackages("runtime");
await bundle();
console.error("Perseus is built.");
