// The Markdown for hover and the completion menu.

import { describeSchema } from "../../base/schema/describe";
import type { Operation } from "../../formats/openapi/model/operation";
import { LOCATION_NAMES } from "./check";
import type { ParameterKey } from "./parameter-keys";

function paragraphs(...texts: (string | false | undefined)[]): string {
  return [...new Set(texts.filter(Boolean))].join("\n\n");
}

export function typeOfKey({ schema, required }: ParameterKey): string {
  return describeSchema(schema).type + (required ? ", required" : "");
}

export function describeKey(parameterKey: ParameterKey): string {
  const { name, parameter, schema } = parameterKey;
  const { markdown } = describeSchema(schema);
  return paragraphs(
    `**${name}** (${LOCATION_NAMES[parameter.in]}): ${typeOfKey(parameterKey)}`,
    parameter.deprecated && "**Deprecated.**",
    !markdown.includes(parameter.description) && parameter.description,
    markdown,
  );
}

export function summarizeOperation({ title, summary, description, deprecated }: Operation): string {
  return paragraphs(`**${title}**`, deprecated && "**Deprecated.**", summary, description);
}

export function describeOperation(operation: Operation): string {
  const parameters = Object.keys(LOCATION_NAMES)
    .flatMap((location) => operation.parameters(location))
    .map((each) => `- \`${each.name}\` (${each.in}): ${typeOfKey({ ...each, parameter: each })}`);
  const body = operation.body();
  const statuses = operation.statuses();
  return paragraphs(
    summarizeOperation(operation),
    parameters.join("\n"),
    body &&
      `Body${body.required ? ", required" : ""}: ${body.contents.map(({ type }) => `\`${type}\``).join(", ")}`,
    statuses.length > 0 && `Responses: ${statuses.join(", ")}`,
  );
}
