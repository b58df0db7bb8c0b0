// Stores the descriptors from server reflection as JSON, which go-to-definition can also open.

import { create, fromBinary, fromJsonString, toJsonString } from "@bufbuild/protobuf";
import {
  type FileDescriptorProto,
  FileDescriptorProtoSchema,
  FileDescriptorSetSchema,
} from "@bufbuild/protobuf/wkt";
import { messageOf, PerseusError } from "../../base/errors";
import { buildSchema, type Declaration, fromDescriptors, type ProtoSchema } from "./schema";

const MESSAGE_LISTS = { field: 2, nestedType: 3, enumType: 4, extension: 6 };
/** The lists of each kind of descriptor, with the field numbers that locate their comments. */
const LISTS: Record<string, Record<string, number>> = {
  file: { messageType: 4, enumType: 5, service: 6, extension: 7 },
  messageType: MESSAGE_LISTS,
  nestedType: MESSAGE_LISTS,
  enumType: { value: 2 },
  service: { method: 2 },
};

/** Throws unless the descriptors are a valid schema. */
export function writeDescriptorSet(encoded: readonly Uint8Array[]): string {
  fromDescriptors(encoded);
  const file = encoded.map((bytes) => fromBinary(FileDescriptorProtoSchema, bytes));
  return toJsonString(FileDescriptorSetSchema, create(FileDescriptorSetSchema, { file }), {
    prettySpaces: 2,
  });
}

type Declarations = Generator<[name: string, Declaration]>;

function declarationsIn(file: FileDescriptorProto, index: number, source: string): Declarations {
  const comments = new Map(
    file.sourceCodeInfo?.location.map((each) => [
      each.path.join(),
      each.leadingComments || each.trailingComments,
    ]),
  );
  /** `keys` is the owner's path in the JSON, and `ids` is the same path in field numbers. */
  function* within(owner: object, kind: string, scope: string, keys: string[], ids: number[]): Declarations {
    for (const [list, id] of Object.entries(LISTS[kind] ?? {})) {
      for (const [at, each] of ((owner as Record<string, { name: string }[]>)[list] ?? []).entries()) {
        const name = scope ? `${scope}.${each.name}` : each.name;
        const path = [...keys, list, `${at}`];
        const numbers = [...ids, id, at];
        const comment = comments.get(numbers.join())?.replace(/^ /gm, "").trim() || undefined;
        yield [name, { source, path: [...path, "name"], comment }];
        yield* within(each, list, name, path, numbers);
      }
    }
  }
  return within(file, "file", file.package, ["file", `${index}`], []);
}

export function readDescriptorSet(text: string, source: string): ProtoSchema {
  try {
    const { file } = fromJsonString(FileDescriptorSetSchema, text);
    return buildSchema(
      file,
      new Map(file.flatMap((each, index) => [...declarationsIn(each, index, source)])),
    );
  } catch (error) {
    throw new PerseusError(
      "format",
      `The copy of ${source} cannot be read: ${messageOf(error)}. :Perseus schema fetches it again.`,
    );
  }
}
