/** Where frameworks usually serve an OpenAPI description. The first path that has one wins. */
export const USUAL_PATHS = [
  "/openapi.json", // FastAPI, Huma, flask-smorest
  "/v3/api-docs", // springdoc, Springfox 3
  "/swagger/v1/swagger.json", // ASP.NET with Swashbuckle or NSwag
  "/openapi/v1.json", // ASP.NET 9
  "/api-json", // NestJS
  "/api/schema/", // Django with drf-spectacular
  "/api/openapi.json", // Django Ninja
  "/documentation/json", // Fastify
  "/q/openapi", // Quarkus
  "/openapi", // MicroProfile
  "/v2/api-docs", // Springfox 2
  "/swagger.json", // drf-yasg, Flask-RESTX, hapi
  "/swagger/doc.json", // swaggo
  "/schema/openapi.json", // Litestar
  "/api-docs/openapi.json", // utoipa
  "/api-docs/v1/swagger.yaml", // rswag
  "/docs/api.json", // Laravel with Scramble
  "/openapi.yaml",
  // A docs page, such as Swagger UI, leads to a description that was moved or renamed.
  "/docs",
  "/swagger-ui/index.html",
  "/swagger/index.html",
  "/api-docs",
  "/api/docs",
  "/api",
  "/redoc",
  "/scalar",
];
