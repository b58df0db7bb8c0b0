// Names in descriptors, as protoc makes them.

import type { DescriptorProto, FieldDescriptorProto, FileDescriptorProto } from "@bufbuild/protobuf/wkt";

export function camelCase(name: string): string {
  return name.replace(/_+(.?)/g, (_, letter: string) => letter.toUpperCase());
}

/** The full names that a type's name may stand for in a scope such as `.shop.Item`, the innermost first. */
export function candidateNames(name: string, scope: string): string[] {
  if (name.startsWith(".")) return [name];
  const parts = scope.split(".");
  return parts.map((_, outer) => [...parts.slice(0, parts.length - outer), name].join("."));
}

export function packageOf(file: FileDescriptorProto): string {
  return file.package && `.${file.package}`;
}

function messagesIn(messages: DescriptorProto[], scope: string): [string, DescriptorProto][] {
  return messages.flatMap((message) => {
    const name = `${scope}.${message.name}`;
    return [[name, message], ...messagesIn(message.nestedType, name)];
  });
}

/**
 * Adds JSON names, which Java, C++ and Python servers omit, and resolves the relative type names of Node
 * servers.
 */
export function normalizeDescriptors(files: readonly FileDescriptorProto[]): void {
  const messages = files.flatMap((file) => messagesIn(file.messageType, packageOf(file)));
  const scopes = [...files.map((file) => [packageOf(file), file] as const), ...messages];
  const types = new Set([
    ...messages.map(([name]) => name),
    ...scopes.flatMap(([scope, { enumType }]) => enumType.map(({ name }) => `${scope}.${name}`)),
  ]);
  const fullName = (name: string, scope: string): string =>
    candidateNames(name, scope).find((each) => types.has(each)) ?? name.replace(/^\.?/, ".");
  const complete = (field: FieldDescriptorProto, scope: string): void => {
    field.jsonName ||= camelCase(field.name);
    if (field.typeName) field.typeName = fullName(field.typeName, scope);
    if (field.extendee) field.extendee = fullName(field.extendee, scope);
  };
  for (const [scope, owner] of scopes)
    for (const field of [...("field" in owner ? owner.field : []), ...owner.extension])
      complete(field, scope);
  for (const file of files) {
    for (const method of file.service.flatMap((service) => service.method)) {
      method.inputType = fullName(method.inputType, packageOf(file));
      method.outputType = fullName(method.outputType, packageOf(file));
    }
  }
}
