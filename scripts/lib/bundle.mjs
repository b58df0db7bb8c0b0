import { copyFileSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, join, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";
import { cacheOf, packCache } from "../../src/bytecode.cjs";
import { describeFile, INPUTS } from "../../src/freshness.cjs";
import { licencesOf } from "./licences.mjs";
import { replaceFolder } from "./replace-folder.mjs";
import { ROOT } from "./setup.mjs";

/**
 * Empties modules that Perseus never reaches: the neovim package's logger, and the loader of .proto files
 * that grpc-js needs only for channelz and load reports.
 * @type {import("esbuild").Plugin}
 */
const leaveOutUnused = {
  name: "leave-out-unused",
  setup(build) {
    build.onResolve({ filter: /^(winston|@grpc\/proto-loader)$/ }, ({ path }) => ({
      path,
      namespace: "unused",
    }));
    build.onLoad({ filter: /./, namespace: "unused" }, () => ({ contents: "module.exports = {}" }));
  },
};

/** Libraries that most runs never need. Each is a file of its own, so that they are not even read. */
const ON_DEMAND = {
  faker: "postman-collection/lib/superstring/dynamic-variables.js",
  "faker-en": "@faker-js/faker/locale/en.js",
  sdk: "postman-collection",
  cookies: "tough-cookie",
  "form-data": "form-data",
  "mime-types": "mime-types",
  jsonpath: "jsonpath-rfc9535",
  jq: "jq-wasm/inline",
  xml: "saxes",
  xmldom: "@xmldom/xmldom",
  xpath: "xpath",
  csv: "csv-parse/sync",
  diff: "diff",
  picomatch: "picomatch",
  dayjs: "dayjs",
  jose: "jose",
  grpc: "@grpc/grpc-js",
  socks: "socks",
  md4: "js-md4",
  chardet: "chardet",
  iconv: "iconv-lite",
  "js-yaml": "js-yaml",
  "postman-v1": "postman-collection-transformer",
  ws: "ws",
  graphql: "graphql",
  protobufjs: "protobufjs",
  protobuf: "@bufbuild/protobuf",
  "protobuf-wkt": "@bufbuild/protobuf/wkt",
  "graphql-language-service": "graphql-language-service",
};

/** @type {import("esbuild").Plugin} */
const requireOnDemand = {
  name: "require-on-demand",
  setup(build) {
    build.onResolve({ filter: /^[@a-z]/ }, ({ path }) => {
      const name = Object.entries(ON_DEMAND).find(([, library]) => library === path)?.[0];
      // The programs get the `require` of src/launch.cjs.
      return name ? { path: `../dist/${name}.cjs`, external: true } : undefined;
    });
  },
};

/**
 * Every send needs undici, and opening a request does not. So it is built and loaded like a program,
 * which gives it a file and a bytecode cache of its own.
 * @type {import("esbuild").Plugin}
 */
const launchUndici = {
  name: "launch-undici",
  setup(build) {
    build.onResolve({ filter: /^undici$/ }, ({ path }) => ({ path, namespace: "launched" }));
    build.onResolve({ filter: /./, namespace: "launched" }, ({ path }) => ({ path, external: true }));
    build.onLoad({ filter: /./, namespace: "launched" }, () => ({
      contents: 'module.exports = require("./launch.cjs").load("undici")',
    }));
  },
};

/**
 * graphql refuses a schema that another copy of it made, so the libraries that build on it share its file.
 * Faker is shared for its size.
 * @type {import("esbuild").Plugin}
 */
const shareLibraries = {
  name: "share-libraries",
  setup(build) {
    build.onResolve({ filter: /^graphql$/ }, ({ kind }) =>
      kind === "entry-point" ? undefined : { path: "./graphql.cjs", external: true },
    );
    build.onResolve({ filter: /^@faker-js\/faker\/locale\/en$/ }, () => ({
      path: "./faker-en.cjs",
      external: true,
    }));
  },
};

/**
 * ASCII is read several times as fast as other UTF-8. esbuild escapes strings, but not regular expressions.
 * @param {string} source
 */
function asAscii(source) {
  return source.replace(/[\x80-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/**
 * V8's bytecode for all of a program, which src/launch.cjs loads in place of compiling it. A rehearsal trims it.
 * @param {string} source
 */
function bytecodeOf(source) {
  setFlagsFromString("--no-lazy");
  const script = new Script(source);
  // V8 takes a cache only under the flags that it was written with.
  setFlagsFromString("--lazy");
  return packCache(Buffer.from(source), script.createCachedData());
}

const BOOT_CODE = "node_modules/postman-sandbox/.cache/bootcode.js";

/** @returns {Promise<string>} */
async function sandboxBootCode() {
  const { default: give } = await import(pathToFileURL(join(ROOT, BOOT_CODE)).href);
  return promisify(give)();
}

/** json-schema-library's own build holds these, so esbuild does not see them. */
const INLINED = ["@hyperjump/json-schema-formats", "@hyperjump/uri", "idn-hostname", "punycode"].map(
  (name) => `node_modules/${name}`,
);

const PROTOCOL = "lua/perseus/host/protocol.lua";

/** What shapes dist/ without being in it. */
const RECIPE = [
  "package.json",
  "package-lock.json",
  "tsconfig.json",
  "scripts/lib/bundle.mjs",
  "scripts/lib/licences.mjs",
  "scripts/lib/sandbox-licences.txt",
  "src/bytecode.cjs",
];

/** Bundles the programs into dist/, which then needs nothing from node_modules. */
export async function bundle() {
  const { build } = await import("esbuild");
  const outdir = join(ROOT, "dist");
  // Taken first, so that a file which changes during the build leaves it stale.
  const sources = readdirSync(join(ROOT, "src"), { recursive: true, encoding: "utf8" })
    .filter((name) => /\.(ts|[cm]?js|json)$/.test(name) && !basename(name).startsWith("."))
    .map((name) => `src/${name.replaceAll(sep, "/")}`);
  const before = [...new Set([...RECIPE, ...sources.sort()])].map((path) => describeFile(ROOT, path));
  const common = /** @type {const} */ ({
    absWorkingDir: ROOT,
    outdir,
    bundle: true,
    format: "cjs",
    platform: "node",
    target: "node20.18",
    minifyWhitespace: true,
    minifySyntax: true,
    logLevel: "error",
    write: false,
    metafile: true,
  });
  const libraries = await build({
    ...common,
    entryPoints: ON_DEMAND,
    outExtension: { ".js": ".cjs" },
    plugins: [shareLibraries, leaveOutUnused],
  });
  const program = {
    ...common,
    // A module that is imported on first use is in the bundle, and still only runs then.
    supported: { "dynamic-import": false },
    define: { "import.meta.url": "__url" },
    banner: { js: "(function (require, module, __url) {" },
    footer: { js: "})" },
  };
  const programs = await build({
    ...program,
    entryPoints: {
      host: "src/rpc/main.ts",
      cli: "src/cli/main.ts",
      library: "src/library/main.ts",
      sandbox: "src/core/send/scripts/process/main.ts",
      watchdog: "src/core/send/scripts/process/watchdog-main.ts",
      jetbrains: "src/core/send/scripts/jetbrains/api/main.ts",
      parser: "src/core/schemas/parser-main.ts",
      validator: "src/core/schemas/validation/main.ts",
      filter: "src/core/views/filter/worker-main.ts",
    },
    // jsonc-parser's `main` is UMD, whose imports esbuild cannot follow.
    mainFields: ["module", "main"],
    plugins: [leaveOutUnused, launchUndici, requireOnDemand],
  });
  // undici gets an empty `globalThis`. With the real one, it would become the dispatcher of every `fetch` in a
  // program that uses the library, and its look at `Headers` would make Node load its own undici as well.
  const undici = await build({
    ...program,
    entryPoints: { undici: "undici" },
    banner: { js: `((globalThis) => ${program.banner.js}` },
    footer: { js: `${program.footer.js})({})` },
  });

  // A build that is interrupted must not leave half a dist/ that looks whole.
  const draft = join(ROOT, "node_modules", `.perseus-dist-${process.pid}`);
  rmSync(draft, { recursive: true, force: true });
  mkdirSync(draft);
  for (const { path, text } of libraries.outputFiles) writeFileSync(join(draft, basename(path)), text);
  for (const { path, text } of [...programs.outputFiles, ...undici.outputFiles]) {
    const [file, source] = [join(draft, basename(path)), asAscii(text)];
    writeFileSync(file, source);
    writeFileSync(cacheOf(file), bytecodeOf(source));
  }
  writeFileSync(join(draft, "bootcode.js"), await sandboxBootCode());
  copyFileSync(join(ROOT, PROTOCOL), join(draft, "protocol.lua"));
  const bundled = [libraries, programs, undici]
    .flatMap(({ metafile }) => Object.values(metafile.outputs))
    .flatMap(({ inputs }) => Object.entries(inputs).filter(([, { bytesInOutput }]) => bytesInOutput > 0))
    .map(([path]) => path);
  writeFileSync(join(draft, "LICENSES.txt"), licencesOf([...bundled, BOOT_CODE, ...INLINED]));
  const inputs = before.filter(({ path }) => RECIPE.includes(path) || path in programs.metafile.inputs);
  writeFileSync(join(draft, INPUTS), JSON.stringify(inputs));
  replaceFolder(outdir, draft);
  const { rehearse } = await import("./rehearse.mjs");
  await rehearse().catch((error) => console.error(`Perseus will start a little slower: ${error.message}`));
}
