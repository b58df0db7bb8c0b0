/** A description with one operation, which takes and gives a pet. */
export function description(path = "/pets", schema = undefined) {
  const pet = {
    type: "object",
    required: ["name"],
    properties: { name: { type: "string" }, age: { type: "integer" }, kind: { enum: ["cat", "dog"] } },
  };
  const content = { "application/json": { schema: schema ?? pet } };
  const parameters = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
    name,
    in: "path",
    required: true,
    schema: { type: "string" },
  }));
  return {
    openapi: "3.0.3",
    info: { title: "Pets", version: "1" },
    paths: {
      [path]: {
        post: { parameters, requestBody: { content }, responses: { 200: { description: "", content } } },
      },
    },
  };
}

/** The fields of a Postman request that posts this JSON. */
export function posting(raw, note = "") {
  const body = { mode: "raw", raw, options: { raw: { language: "json" } } };
  return { method: "POST", body, description: note && `@schema ${note}` };
}
