// Finds the value of a subject in a response.

import { PerseusError } from "../../base/errors";
import { fieldOf, isObject, type Json } from "../../base/json/value";
import { headerValues } from "../fields/media-type";
import type { PathStep, Source, Subject } from "./subject";
import { parseIfJson } from "./values";

interface ResponseParts {
  status: number;
  /** Whole milliseconds. */
  time: number;
  headers: readonly { name: string; value: string }[];
  /** Called at most once, and only if a row reads the body. */
  readBody(): string;
}

function childAt(value: Json | undefined, key: PathStep): Json | undefined {
  if (!Array.isArray(value)) return isObject(value) ? fieldOf(value, String(key)) : undefined;
  if (typeof key === "number") return value.at(key);
  return Object.hasOwn(value, key) ? Reflect.get(value, key) : undefined;
}

function lengthOf(value: Json | undefined): number | undefined {
  if (Array.isArray(value)) return value.length;
  if (isObject(value)) return Object.keys(value).length;
  if (typeof value !== "string") return undefined;
  let characters = 0;
  for (const _character of value) characters += 1;
  return characters;
}

/** Decodes and parses the body once, however many rows read it. */
export class ResponseReader {
  #text?: string;
  #parsed?: { value: Json | undefined };

  constructor(private readonly parts: ResponseParts) {}

  /** Returns undefined if there is no such value. Throws if the subject is a path and the body is not JSON. */
  valueOf(subject: Subject): Json | undefined {
    const value = this.#find(subject);
    return subject.isLength ? lengthOf(value) : value;
  }

  /** Why `valueOf` found nothing. */
  describeMissing(subject: Subject): string {
    if (this.#find(subject) !== undefined)
      return "The value has no length, which only text, lists and objects have.";
    return "name" in subject
      ? `The response has no such ${subject.type}.`
      : "The path finds nothing in the body.";
  }

  #find(source: Source): Json | undefined {
    switch (source.type) {
      case "status":
      case "time":
        return this.parts[source.type];
      case "body":
        return this.#body();
      case "header": {
        const values = headerValues(this.parts.headers, source.name.toLowerCase());
        return values.length > 0 ? values.join(", ") : undefined;
      }
      case "cookie":
        return headerValues(this.parts.headers, "set-cookie")
          .map((line) => /^([^=;]*)=([^;]*)/.exec(line))
          .findLast((match) => match?.[1]?.trim() === source.name)?.[2]
          ?.trim();
      case "json":
        return source.path.reduce(childAt, this.#json());
    }
  }

  #body(): string {
    this.#text ??= this.parts.readBody();
    return this.#text;
  }

  #json(): Json {
    this.#parsed ??= { value: parseIfJson(this.#body()) };
    if (this.#parsed.value !== undefined) return this.#parsed.value;
    const cause = this.#body().trim() === "" ? "The body is empty" : "The body is not JSON";
    throw new PerseusError("format", `${cause}, so a path cannot read it.`);
  }
}
