// Services and messages, whether they come from `.proto` files or from a server's descriptors.

import {
  create,
  createFileRegistry,
  type DescFile,
  type DescMessage,
  type DescMethod,
  type DescService,
  type FileRegistry,
  fromBinary,
  type Registry,
} from "@bufbuild/protobuf";
import {
  type FileDescriptorProto,
  FileDescriptorProtoSchema,
  FileDescriptorSetSchema,
  file_google_protobuf_any,
  file_google_protobuf_api,
  file_google_protobuf_descriptor,
  file_google_protobuf_duration,
  file_google_protobuf_empty,
  file_google_protobuf_field_mask,
  file_google_protobuf_source_context,
  file_google_protobuf_struct,
  file_google_protobuf_timestamp,
  file_google_protobuf_type,
  file_google_protobuf_wrappers,
} from "@bufbuild/protobuf/wkt";
import { messageOf, PerseusError } from "../../base/errors";
import { closestName } from "../../base/schema/closest-name";
import { alternatives, quoted } from "../../base/schema/mismatch";
import { normalizeDescriptors } from "./names";

/** Where something is declared: at a zero-based line, or at keys in a file of descriptors. */
export type Declaration = { source: string; comment?: string } & ({ line: number } | { path: string[] });

export interface ProtoSchema {
  registry: FileRegistry;
  services: DescService[];
  /** By full name. The name of a field, enum value or method starts with that of its parent. */
  declarations: ReadonlyMap<string, Declaration>;
}

/** A message type, with the types that an `Any` in it may hold. */
export interface ProtoType {
  desc: DescMessage;
  registry: Registry;
}

export interface ProtoMethod {
  desc: DescMethod;
  /** As on the wire: `/shop.Store/Find`. */
  path: string;
  requestType: ProtoType;
  responseType: ProtoType;
  requestStream: boolean;
  responseStream: boolean;
}

const WELL_KNOWN: DescFile[] = [
  file_google_protobuf_any,
  file_google_protobuf_api,
  file_google_protobuf_descriptor,
  file_google_protobuf_duration,
  file_google_protobuf_empty,
  file_google_protobuf_field_mask,
  file_google_protobuf_source_context,
  file_google_protobuf_struct,
  file_google_protobuf_timestamp,
  file_google_protobuf_type,
  file_google_protobuf_wrappers,
];

/** Fields that are not set come from the prototype, which a spread would lose. */
function withImports(file: FileDescriptorProto, dependency: string[]): FileDescriptorProto {
  const imports = { dependency, publicDependency: [], weakDependency: [] };
  return Object.assign(create(FileDescriptorProtoSchema), file, imports);
}

/** The well-known files, by import name. The library's copies lack their lists of imports. */
export const BUNDLED = new Map(
  WELL_KNOWN.map(({ proto, dependencies }) => {
    const imports = dependencies.map((each) => each.proto.name);
    return [proto.name, withImports(proto, imports)];
  }),
);

/** The files may come in any order. */
export function buildSchema(
  files: readonly FileDescriptorProto[],
  declarations: ProtoSchema["declarations"] = new Map(),
): ProtoSchema {
  normalizeDescriptors(files);
  const byName = new Map([...BUNDLED, ...files.map((file) => [file.name, file] as const)]);
  const seen = new Set<string>();
  const ordered: FileDescriptorProto[] = [];
  const add = (name: string): void => {
    const file = byName.get(name);
    if (!file || seen.has(name)) return;
    seen.add(name);
    file.dependency.forEach(add);
    // An import that only declares options is often unavailable, and no message needs it.
    const dependency = file.dependency.filter((each) => byName.has(each));
    ordered.push(withImports(file, dependency));
  };
  for (const name of byName.keys()) add(name);
  const registry = createFileRegistry(create(FileDescriptorSetSchema, { file: ordered }));
  const services = [...registry].filter((each) => each.kind === "service");
  return { registry, services, declarations };
}

/** From encoded `FileDescriptorProto`s, as reflection gives them. */
export function fromDescriptors(encoded: readonly Uint8Array[]): ProtoSchema {
  try {
    return buildSchema(encoded.map((bytes) => fromBinary(FileDescriptorProtoSchema, bytes)));
  } catch (error) {
    throw new PerseusError(
      "format",
      `The server's descriptors cannot be read: ${messageOf(error)}. Name a .proto file with @schema.`,
    );
  }
}

/** A service or method that the schema lacks, and the closest name that it has. */
export class UnknownNameError extends PerseusError {
  constructor(
    message: string,
    readonly typed: string,
    readonly near?: string,
  ) {
    super("request", message);
  }
}

function unknownNameError(what: string, name: string, names: string[]): PerseusError {
  const near = names.find((each) => each.endsWith(`.${name}`)) ?? closestName(name, names, "loose");
  const remedy = near ? `Did you mean ${near}?` : `Use ${alternatives(names)}.`;
  return new UnknownNameError(
    `${what} ${quoted(name)}. ${names.length > 0 ? remedy : "It has none."}`,
    name,
    near,
  );
}

/** `name` has the form `shop.Store/Find`. Throws if there is no such method. */
export function findMethod({ registry, services }: ProtoSchema, name: string): ProtoMethod {
  const [, serviceName = name, methodName = ""] = /^\/?(.*)\/(.*)$/s.exec(name) ?? [];
  const service = registry.getService(serviceName);
  const names = services.map(({ typeName }) => typeName);
  if (!service) throw unknownNameError("The schema has no service", serviceName, names);
  const desc = service.methods.find((each) => each.name === methodName);
  const methods = service.methods.map((each) => each.name);
  if (!desc) throw unknownNameError(`${serviceName} has no method`, methodName, methods);
  return {
    desc,
    path: `/${serviceName}/${methodName}`,
    requestType: { desc: desc.input, registry },
    responseType: { desc: desc.output, registry },
    requestStream: desc.methodKind === "client_streaming" || desc.methodKind === "bidi_streaming",
    responseStream: desc.methodKind === "server_streaming" || desc.methodKind === "bidi_streaming",
  };
}
