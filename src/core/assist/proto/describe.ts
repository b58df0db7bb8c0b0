// The documentation of services, methods, fields and enum values, for hover and completion.

import type { DescEnumValue, DescField, DescMethod, DescService } from "@bufbuild/protobuf";
import { isRequired } from "../../request/proto/read-json";
import { scalarName } from "../../request/proto/scalars";
import type { Declaration, ProtoSchema } from "../../request/proto/schema";

export type ProtoElement = DescService | DescMethod | DescField | DescEnumValue;

export function declarationOf({ declarations }: ProtoSchema, element: ProtoElement): Declaration | undefined {
  return declarations.get(
    "typeName" in element ? element.typeName : `${element.parent.typeName}.${element.name}`,
  );
}

export function typeText(field: DescField): string {
  const element = field.message?.name ?? field.enum?.name ?? (field.scalar ? scalarName(field.scalar) : "");
  if (field.fieldKind === "map") return `map<${scalarName(field.mapKey)}, ${element}>`;
  if (field.fieldKind === "list") return `repeated ${element}`;
  if (isRequired(field)) return `required ${element}`;
  return field.proto.proto3Optional ? `optional ${element}` : element;
}

export function signatureOf({ input, output, proto }: DescMethod): string {
  const stream = (isStream: boolean): string => (isStream ? "stream " : "");
  return `(${stream(proto.clientStreaming)}${input.name}) returns (${stream(proto.serverStreaming)}${output.name})`;
}

function declarationText(element: ProtoElement): string {
  if (element.kind === "service") return `service ${element.typeName}`;
  if (element.kind === "rpc") return `rpc ${element.name}${signatureOf(element)}`;
  const numbered = `${element.name} = ${element.number}`;
  return element.kind === "enum_value" ? numbered : `${typeText(element)} ${numbered}`;
}

/** Markdown: the declaration, and its comment. */
export function describeElement(schema: ProtoSchema, element: ProtoElement): string {
  const field = element.kind === "field" ? element : undefined;
  const type = field?.message ?? field?.enum;
  const blocks = [
    `\`\`\`proto\n${declarationText(element)}\n\`\`\``,
    element.deprecated && "**Deprecated.**",
    declarationOf(schema, element)?.comment ?? (type && schema.declarations.get(type.typeName)?.comment),
    field?.oneof && `Only one of: ${field.oneof.fields.map(({ name }) => `\`${name}\``).join(", ")}.`,
  ];
  return blocks.filter(Boolean).join("\n\n");
}
