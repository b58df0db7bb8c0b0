// The entry of the thread that parses large schemas.
import { parseForTransfer } from "../base/structured/file";
import { serve } from "../base/threads/worker";

void serve({
  parseJsonOrYaml: parseForTransfer,
  async formatJson(text) {
    const { JSON_CODE } = await import("../request/bodies/json-code");
    return { text: JSON_CODE.format(text, "  ") ?? text };
  },
  async sdl(text, source) {
    const { readGraphqlSchema } = await import("../assist/graphql/schema");
    const { toTransferable } = await import("../assist/graphql/transfer");
    return toTransferable(readGraphqlSchema(text, source), source);
  },
  async sdlFiles(files, source) {
    const { readGraphqlFiles } = await import("../assist/graphql/schema");
    const { toTransferable } = await import("../assist/graphql/transfer");
    return toTransferable(readGraphqlFiles(JSON.parse(files)), source);
  },
});
