// The entry of the thread that parses large schemas.
import { addressesIn, parseStructured } from "../../base/structured/file";
import { serve } from "../../base/threads/worker";

void serve({
  structured(text, source) {
    const file = parseStructured(text, source);
    return { ...file, text: undefined, addresses: addressesIn(file) };
  },
  async sdl(text, source) {
    const { readGraphqlSchema } = await import("../../assist/graphql/schema");
    const { toPortable } = await import("../../assist/graphql/portable");
    return toPortable(readGraphqlSchema(text, source));
  },
});
