// What hover and the completion menu say, as Markdown.

import { describeSchema } from "../../base/schema/describe";
import type { Operation } from "../../formats/openapi/model/operation";
import { NOUNS } from "./check";
import type { Slot } from "./slots";

function paragraphs(...texts: (string | false | undefined)[]): string {
  return [...new Set(texts.filter(Boolean))].join("\n\n");
}

export function typeOfSlot({ schema, required }: Slot): string {
  return describeSchema(schema).type + (required ? ", required" : "");
}

export function describeSlot(slot: Slot): string {
  const { name, parameter, schema } = slot;
  const { markdown } = describeSchema(schema);
  return paragraphs(
    `**${name}** (${NOUNS[parameter.in]}): ${typeOfSlot(slot)}`,
    parameter.deprecated && "**Deprecated.**",
    !markdown.includes(parameter.description) && parameter.description,
    markdown,
  );
}

export function introduce({ title, summary, description, deprecated }: Operation): string {
  return paragraphs(`**${title}**`, deprecated && "**Deprecated.**", summary, description);
}

export function describeOperation(operation: Operation): string {
  const parameters = Object.keys(NOUNS)
    .flatMap((place) => operation.parameters(place))
    .map((each) => `- \`${each.name}\` (${each.in}): ${typeOfSlot({ ...each, parameter: each })}`);
  const body = operation.body();
  const statuses = operation.statuses();
  return paragraphs(
    introduce(operation),
    parameters.join("\n"),
    body &&
      `Body${body.required ? ", required" : ""}: ${body.contents.map(({ type }) => `\`${type}\``).join(", ")}`,
    statuses.length > 0 && `Responses: ${statuses.join(", ")}`,
  );
}
