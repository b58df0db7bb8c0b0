import { asObject } from "../../../base/json/value";
import { childOf, followRefs, type LocatedValue } from "../../../base/structured/located";
import type { MediaTypeContent, RequestBody } from "./content";
import { bodyOfParameters, contentsAt, contentsWithOneSchema, requestBodyAt } from "./content";
import { flagAt, membersAt, objectAt, textAt, textsAt } from "./fields";
import { type Parameter, parameterAt, parametersOf } from "./parameters";
import { serversOf } from "./servers";
import type { PathTemplate } from "./template";

interface Response {
  headers: Parameter[];
  contents: MediaTypeContent[];
}

/** One method of one path, in any OpenAPI version. A `$ref` is followed only when needed. */
export class Operation {
  #parameters?: Parameter[];

  constructor(
    readonly root: LocatedValue,
    readonly template: PathTemplate,
    private readonly item: LocatedValue,
    readonly method: string,
    readonly at: LocatedValue,
  ) {}

  get title(): string {
    return `${this.method} ${this.template.key}`;
  }

  get summary(): string {
    return textAt(this.at, "summary");
  }

  get description(): string {
    return textAt(this.at, "description") || textAt(this.item, "description");
  }

  get deprecated(): boolean {
    return flagAt(this.at, "deprecated");
  }

  get #isV2(): boolean {
    return asObject(this.root.value).openapi === undefined;
  }

  #mediaTypes(key: "consumes" | "produces"): string[] {
    return textsAt(childOf(this.at, key).value ? this.at : this.root, key);
  }

  servers(): string[] {
    return serversOf(this.root, this.item, this.at);
  }

  parameters(place?: string): Parameter[] {
    this.#parameters ??= parametersOf(this.item, this.at, this.#isV2);
    return this.#parameters.filter((each) => place === undefined || each.in === place);
  }

  body(): RequestBody | undefined {
    return this.#isV2
      ? bodyOfParameters(this.parameters(), this.#mediaTypes("consumes"))
      : requestBodyAt(this.at);
  }

  /** Such as "200", "4XX" and "default". */
  statuses(): string[] {
    return Object.keys(asObject(followRefs(childOf(this.at, "responses")).value)).filter(
      (key) => !key.startsWith("x-"),
    );
  }

  response(status: number): Response | undefined {
    const statuses = this.statuses();
    const key = [String(status), `${Math.floor(status / 100)}xx`, "default"]
      .map((wanted) => statuses.find((each) => each.toLowerCase() === wanted))
      .find(Boolean);
    if (!key) return undefined;
    const at = followRefs(childOf(followRefs(childOf(this.at, "responses")), key));
    const schema = objectAt(at, "schema");
    return {
      // OpenAPI says to ignore a description of Content-Type among the headers.
      headers: membersAt(at, "headers")
        .filter(([name]) => name.toLowerCase() !== "content-type")
        .map(([name, header]) => ({ ...parameterAt(header, this.#isV2), name })),
      contents: schema ? contentsWithOneSchema(this.#mediaTypes("produces"), schema) : contentsAt(at),
    };
  }
}
