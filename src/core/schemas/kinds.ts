// The kinds of schema, which are detected by content. The code for each kind loads on first use.

import type { DocumentNode } from "graphql";
import type { Assistant, AssistantContext } from "../assist/contract/assistant";
import type { SdlFile } from "../assist/graphql/sdl";
import { PerseusError } from "../base/errors";
import { asObject, isObject, type Json } from "../base/json/value";
import { parseInBackground, type StructuredFile } from "../base/structured/file";
import type { LocatedValue } from "../base/structured/located";
import { inWorker, isLarge } from "../base/threads/worker";
import { isOpenApiDescription } from "../formats/openapi/discover";
import type { ProtoFiles } from "../request/proto/load";
import { isGrpcReflectionUrl } from "./context";

export type AssistantFactory = (context: AssistantContext) => Assistant;

interface SchemaKind {
  title: string;
  /** The schema says which requests it describes, so it can apply without a `@schema` note. */
  isDiscoverable: boolean;
}

/** A kind with its own syntax. */
interface TextSchemaKind extends SchemaKind {
  matches(head: string, source: string): boolean;
  load(text: string, source: string, imports: ProtoFiles): Promise<AssistantFactory>;
}

/** A kind that is written in JSON or YAML. */
interface StructuredSchemaKind extends SchemaKind {
  /** `hasFragment` is true if a `#/…` fragment selected the value. */
  matches(value: Json, hasFragment: boolean): boolean;
  load(at: LocatedValue): Promise<AssistantFactory>;
}

const STRUCTURED = /^\s*[[{]|^["']?(?:openapi|swagger|\$schema)["']?\s*:/;
const SDL_DEFINITION =
  /^[ \t]*(?:extend )?(?:schema|(?:type|interface|input|enum) +\w+)(?:\s+(?:implements|@)[^{]*)?\s*\{|^(?:scalar \w|directive @)/m;
const PROTO_SYNTAX = /^[ \t]*(?:syntax|edition)\s*=\s*["']/m;
const YAML_ROOT_KEY = /^(?:openapi|swagger|\$schema|type|properties|paths|components|definitions)\s*:/m;
const JSON_TYPE = /^(?:object|array|string|number|integer|boolean|null)$/;
const SCHEMA_KEYWORD =
  /^(?:\$(?:schema|id|ref|defs)|definitions|(?:additionalP|patternP|p)roperties|required|items|prefixItems|(?:all|any|one)Of|not|if|enum|const)$/;
const ANNOTATION = /^(?:\$schema|\$?id|\$comment|title|description)$/;

async function loadGraphql(text: string, source: string): Promise<AssistantFactory> {
  const [{ readGraphqlSchema }, { graphqlAssistant }] = await Promise.all([
    import("../assist/graphql/schema"),
    import("../assist/graphql/assistant"),
  ]);
  const schema = readGraphqlSchema(text, source);
  return (context) => graphqlAssistant(schema, context);
}

async function loadLargeGraphql(
  text: string,
  source: string,
  result?: Json,
  task = "sdl",
): Promise<AssistantFactory> {
  const [document, { fromTransferable }, { graphqlAssistant }] = await Promise.all([
    inWorker<DocumentNode>(task, text, source),
    import("../assist/graphql/transfer"),
    import("../assist/graphql/assistant"),
    // The library loads while the worker parses.
    import("../assist/graphql/libraries").then(({ graphql }) => graphql()),
  ]);
  const schema = fromTransferable(document, source, result);
  return (context) => graphqlAssistant(schema, context);
}

function loadIntrospection({ text, source, value }: StructuredFile): Promise<AssistantFactory> {
  const loadInThisThread = (): Promise<AssistantFactory> => loadGraphql(text, source);
  // The worker returns SDL, which cannot express every introspection result.
  return isLarge(text) ? loadLargeGraphql(text, source, value).catch(loadInThisThread) : loadInThisThread();
}

/** Each file is SDL or an introspection result. */
export async function loadGraphqlFiles(files: readonly SdlFile[]): Promise<AssistantFactory> {
  const [{ source, text }] = files as [SdlFile];
  if (files.length === 1) {
    if (!isLarge(text)) return loadGraphql(text, source);
    if (!/^\s*\{/.test(text)) return loadLargeGraphql(text, source);
    return loadIntrospection(await parseInBackground(text, source));
  }
  const whole = JSON.stringify(files);
  if (isLarge(whole)) return loadLargeGraphql(whole, source, undefined, "sdlFiles");
  const [{ readGraphqlFiles }, { graphqlAssistant }] = await Promise.all([
    import("../assist/graphql/schema"),
    import("../assist/graphql/assistant"),
  ]);
  const schema = readGraphqlFiles(files);
  return (context) => graphqlAssistant(schema, context);
}

async function loadProto(text: string, source: string, imports: ProtoFiles): Promise<AssistantFactory> {
  const { protoAssistant } = await import("../assist/proto/assistant");
  const schema = isGrpcReflectionUrl(source)
    ? (await import("../request/proto/descriptor-set")).readDescriptorSet(text, source)
    : (await import("../request/proto/load")).loadProtoFile(source, imports);
  return (context) => protoAssistant(schema, context);
}

function isJsonSchema(value: Json): boolean {
  if (!isObject(value)) return typeof value === "boolean";
  const keys = Object.keys(value);
  const hasType = [value.type].flat().some((type) => typeof type === "string" && JSON_TYPE.test(type));
  return hasType || keys.length === 0 || keys.some((key) => SCHEMA_KEYWORD.test(key));
}

/** A file with only definitions would accept any body, and so check nothing. */
function rejectDefinitionsOnly({ value, file, path }: LocatedValue): void {
  const keys = path.length > 0 ? [] : Object.keys(asObject(value)).filter((key) => !ANNOTATION.test(key));
  const [container = ""] = keys;
  const [name] = Object.keys(asObject(asObject(value)[container]));
  if (keys.length === 1 && ["$defs", "definitions"].includes(container) && name !== undefined)
    throw new PerseusError(
      "format",
      `${file.source}:1: this file holds only definitions. Name one, as in #/${container}/${name}.`,
    );
}

/** The first match wins. These kinds are tried before the text is parsed as JSON or YAML. */
export const TEXT_KINDS: readonly TextSchemaKind[] = [
  {
    title: "Protobuf schema",
    isDiscoverable: true,
    matches: (head, source) =>
      isGrpcReflectionUrl(source) || /\.proto$/i.test(source) || PROTO_SYNTAX.test(head),
    load: loadProto,
  },
  {
    title: "GraphQL schema",
    isDiscoverable: true,
    matches: (head, source) =>
      !STRUCTURED.test(head) &&
      (/\.(?:graphqls?|gql)$/i.test(source) || (SDL_DEFINITION.test(head) && !YAML_ROOT_KEY.test(head))),
    load: (text, source) => (isLarge(text) ? loadLargeGraphql : loadGraphql)(text, source),
  },
];

export const STRUCTURED_KINDS: readonly StructuredSchemaKind[] = [
  {
    title: "OpenAPI description",
    isDiscoverable: true,
    matches: isOpenApiDescription,
    async load(at) {
      const { openApiAssistant } = await import("../assist/openapi/assistant");
      return (context) => openApiAssistant(at, context);
    },
  },
  {
    title: "GraphQL schema",
    isDiscoverable: true,
    matches: (value) => isObject(asObject(value).__schema ?? asObject(asObject(value).data).__schema),
    load: ({ file }) => loadIntrospection(file),
  },
  {
    title: "JSON Schema",
    isDiscoverable: false,
    matches: (value, hasFragment) => (hasFragment && isObject(value)) || isJsonSchema(value),
    async load(at) {
      rejectDefinitionsOnly(at);
      const { bodyAssistant } = await import("../assist/json/assistant");
      return (context) => bodyAssistant(at, context);
    },
  },
];
