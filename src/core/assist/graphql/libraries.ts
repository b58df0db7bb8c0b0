// A guide never waits, so these load by `require`, when the first GraphQL schema is met.

let core: typeof import("graphql") | undefined;

export function graphql(): typeof import("graphql") {
  core ??= require("graphql") as typeof import("graphql");
  return core;
}

export const languageService = (): typeof import("graphql-language-service") =>
  require("graphql-language-service");
