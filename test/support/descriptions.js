const ref = (path) => ({ $ref: `#/components/${path}` });
const jsonOf = (schema) => ({ content: { "application/json": { schema } } });
const ok = { 200: { description: "OK" } };

export function description(paths, extra = {}) {
  return { openapi: "3.0.3", info: { title: "Pets", version: "1" }, paths, ...extra };
}

export function parameter(place, name, schema = { type: "string" }, extra = {}) {
  return { name, in: place, schema, ...extra };
}

export const PETS = description(
  {
    "/pets": {
      get: {
        tags: ["Pets"],
        summary: "List pets",
        description: "Newest first.",
        parameters: [
          parameter("query", "status", { type: "array", items: { type: "string", enum: ["new", "sold"] } }),
          ref("parameters/Limit"),
          parameter(
            "query",
            "filter",
            { type: "object", properties: { age: { type: "integer", example: 3 } } },
            { style: "deepObject" },
          ),
        ],
        responses: {
          200: {
            description: "OK",
            headers: { "X-Total": { required: true, schema: { type: "integer" } } },
            ...jsonOf({ type: "array", items: ref("schemas/Pet") }),
          },
          "4XX": { description: "Refused" },
        },
      },
      post: {
        tags: ["Pets"],
        summary: "Add a pet",
        parameters: [
          parameter("header", "X-Team", { type: "string", enum: ["blue", "red"] }, { required: true }),
          parameter("header", "X-Key", undefined, { required: true }),
        ],
        requestBody: { required: true, ...jsonOf(ref("schemas/Pet")) },
        responses: ok,
      },
    },
    "/pets/{id}": {
      parameters: [parameter("path", "id", { type: "integer" }, { example: 7 })],
      get: { tags: ["Pets"], operationId: "getPet", security: [], responses: ok },
      patch: {
        tags: ["Pets"],
        requestBody: {
          content: {
            "application/merge-patch+json": { schema: ref("schemas/Pet"), example: { name: "Tom" } },
          },
        },
        responses: ok,
      },
      delete: { tags: ["Pets"], deprecated: true, responses: ok },
    },
    "/pets/mine": { get: { tags: ["Pets"], responses: ok } },
    "/reports/{year}.csv": {
      get: { parameters: [parameter("path", "year", { type: "integer", example: 2024 })], responses: ok },
    },
  },
  {
    servers: [{ url: "https://{region}.example.com/v1/", variables: { region: { default: "eu" } } }],
    security: [{ key: [] }],
    components: {
      securitySchemes: { key: { type: "apiKey", in: "header", name: "X-Key" } },
      parameters: {
        Limit: parameter(
          "query",
          "limit",
          { type: "integer" },
          { required: true, example: 5, description: "How many." },
        ),
      },
      schemas: {
        Pet: { type: "object", required: ["name"], properties: { name: { type: "string", example: "Rex" } } },
      },
    },
  },
);

export const OLD = {
  swagger: "2.0",
  info: { title: "Old", version: "1" },
  host: "old.example.com",
  basePath: "/api",
  consumes: ["application/json"],
  securityDefinitions: { login: { type: "basic" } },
  paths: {
    "/notes": {
      post: {
        security: [{ login: [] }],
        parameters: [
          {
            name: "ids",
            in: "query",
            required: true,
            type: "array",
            items: { type: "integer" },
            collectionFormat: "pipes",
            "x-example": [1, 2],
          },
          { name: "note", in: "body", required: true, schema: { type: "object", example: { a: 1 } } },
        ],
        responses: { 200: { description: "OK", schema: { type: "object", required: ["id"] } } },
      },
      put: {
        parameters: [
          { name: "scan", in: "formData", type: "file", required: true },
          { name: "pages", in: "formData", type: "integer", default: 1 },
        ],
        responses: ok,
      },
    },
  },
};
