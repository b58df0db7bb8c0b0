import * as z from "zod/mini";
import { type Body, bodySchema } from "../bodies/kinds";
import { queryRowSchema, rowSchema, type VariableRow } from "../fields/rows";

const authSchema = z.object({ type: z.string(), params: z.array(rowSchema) });

export const requestSchema = z.object({
  description: z.string(),
  method: z.string(),
  /** The URL without its query. */
  url: z.string(),
  query: z.array(queryRowSchema),
  headers: z.array(rowSchema),
  pathVariables: z.array(rowSchema),
  /** Null inherits the folder's auth. The type "none" turns auth off. */
  auth: z.nullable(authSchema),
  settings: z.array(rowSchema),
  captures: z.array(rowSchema),
  asserts: z.array(rowSchema),
  body: z.nullable(bodySchema),
});

export type Auth = z.infer<typeof authSchema>;
export type Request = z.infer<typeof requestSchema>;

/** The bodies left by switching a request's body type, one of each kind. They are stored, but never sent. */
export type InactiveBodies = Body[];

/** What a folder or collection passes on to its requests. */
export interface Group extends Pick<Request, "description" | "auth" | "settings" | "captures" | "asserts"> {
  variables: VariableRow[];
}

export function newRequest(fields: Partial<Request> = {}): Request {
  return {
    description: "",
    method: "GET",
    url: "",
    query: [],
    headers: [],
    pathVariables: [],
    auth: null,
    settings: [],
    captures: [],
    asserts: [],
    body: null,
    ...fields,
  };
}
