// Loads a `.proto` file and its imports.

import { dirname, resolve as resolvePath } from "node:path";
import { FieldDescriptorProto_Type as Type } from "@bufbuild/protobuf/wkt";
import { messageOf, PerseusError } from "../../base/errors";
import { foldersUpFrom } from "../../base/files/inspect";
import { isUrl, resolveAddress } from "../../base/structured/located";
import { candidateNames, packageOf } from "./names";
import { type ParsedProto, parseProto, type TypeKind, type TypeReference } from "./parse";
import { BUNDLED, buildSchema, type Declaration, type ProtoSchema } from "./schema";
import { errorAt } from "./tokens";

export interface ProtoFiles {
  /** Returns the text at a path or URL, or undefined if it is missing. Throws if it may not be read. */
  open(source: string): string | undefined;
  /** Imports are searched for beside a file, and in its parent folders up to this one. */
  root?: string;
  /** Absolute folders that are searched before those. */
  importPaths?: readonly string[];
}

interface ProtoFile extends ParsedProto {
  source: string;
  /** The imports that were not found. This is an error only if a type is missing too. */
  missing: string[];
}

function readWithImports(source: string, { open, root, importPaths = [] }: ProtoFiles): ProtoFile[] {
  const files = new Map<string, ProtoFile>();
  const errors: unknown[] = [];
  const candidatePaths = (name: string, from: string): string[] =>
    isUrl(from)
      ? [resolveAddress(name, from)]
      : [...importPaths, ...[from, source].flatMap((each) => foldersUpFrom(dirname(each), root))].map(
          (each) => resolvePath(each, name),
        );

  const read = (path: string, importers: string[]): boolean => {
    if (files.has(path)) return true;
    const text = open(path);
    if (text === undefined) return false;
    const file: ProtoFile = { ...parseProto(path, text), source: path, missing: [] };
    files.set(path, file);
    for (const [name, line] of file.importLines) {
      try {
        // `import "common/types.proto"` in a `types.proto` does not mean the file itself.
        const found = BUNDLED.has(name)
          ? name
          : candidatePaths(name, path).find((each) => each !== path && read(each, [...importers, path]));
        if (found && importers.includes(found))
          throw errorAt(path, line, `${name} imports this file in turn. Remove one of the imports.`);
        if (found) file.descriptor.dependency.push(found);
        else file.missing.push(name);
      } catch (error) {
        // Continue, so that `open` sees every file that needs permission and the user is asked only once.
        errors.push(error);
      }
    }
    return true;
  };
  if (!read(source, [])) throw new PerseusError("file", `Cannot read ${source}: there is no such file.`);
  if (errors.length > 0) throw errors[0];
  return [...files.values()];
}

/** The names are full names, with a leading dot. */
function typeKindsByName(files: ProtoFile[]): Map<string, TypeKind> {
  const types = new Map<string, TypeKind>();
  for (const { kind, typeName } of buildSchema([]).registry)
    types.set(`.${typeName}`, kind === "enum" ? Type.ENUM : Type.MESSAGE);
  const sources = new Map<string, string>();
  for (const { source, descriptor, declared } of files) {
    for (const [inner, { kind, line }] of declared) {
      if (!kind) continue;
      const name = packageOf(descriptor) + inner;
      const otherSource = sources.get(name);
      if (otherSource) throw errorAt(source, line, `${name.slice(1)} is in ${otherSource} too. Rename one.`);
      sources.set(name, source);
      types.set(name, kind);
    }
  }
  return types;
}

function unknownType(file: ProtoFile, { name, line }: TypeReference): PerseusError {
  const stem = name.split(".")[0] ?? "";
  const missing = file.missing.find((each) => each.includes(stem)) ?? file.missing[0];
  return missing
    ? errorAt(
        file.source,
        file.importLines.get(missing) ?? 0,
        `cannot find ${missing}, and so no type ${name}. Put it beside this file, or in a folder above.`,
      )
    : errorAt(file.source, line, `there is no type ${name}. Declare or import it.`);
}

function resolveTypes(file: ProtoFile, types: Map<string, TypeKind>): void {
  for (const reference of file.references) {
    const candidates = candidateNames(reference.name, packageOf(file.descriptor) + reference.scope);
    const typeName = candidates.find((each) => types.has(each)) ?? "";
    const kind = types.get(typeName);
    if (!kind) throw unknownType(file, reference);
    reference.bind(typeName, kind);
  }
}

/** Throws one error, which names the file and the line. */
export function loadProtoFile(source: string, from: ProtoFiles): ProtoSchema {
  const files = readWithImports(source, from);
  const types = typeKindsByName(files);
  const declarations = new Map<string, Declaration>();
  for (const file of files) {
    resolveTypes(file, types);
    for (const [inner, { line, comment }] of file.declared)
      declarations.set((packageOf(file.descriptor) + inner).slice(1), { line, comment, source: file.source });
  }
  try {
    const descriptors = files.map(({ descriptor }) => descriptor);
    return buildSchema(descriptors, declarations);
  } catch (error) {
    throw errorAt(source, 0, `${messageOf(error)}. Fix that first.`);
  }
}
