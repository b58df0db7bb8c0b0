import { expect, test } from "vitest";
import { OPEN_GATE } from "../../../src/core/base/files/gate";
import { emptyScopes } from "../../../src/core/request/variables/scopes";
import { Substituter } from "../../../src/core/request/variables/substitute";

const giving = (own, variable) => (name) => (name === own ? { origin: "a test", ...variable } : undefined);

test("a scope wins over a supplier, and the environment's supplier over the request's", () => {
  const scopes = {
    ...emptyScopes(OPEN_GATE),
    suppliers: ["a", "b", "c"].map((name) => giving(name, { value: 3 })),
    environmentSuppliers: [giving("b", { value: 2 })],
  };
  scopes.globals.set("a", { value: 1, origin: "globals" });
  expect(new Substituter(scopes).expand("{{a}}{{b}}{{c}}{{d}}")).toBe("123{{d}}");
});

test("a literal value keeps its braces, also by way of another variable", () => {
  const scopes = emptyScopes(OPEN_GATE);
  scopes.globals.set("a", { value: "<{{b}}>", origin: "globals" });
  scopes.suppliers = [giving("b", { value: "{{a}}", isLiteral: true, secret: true })];
  const substituter = new Substituter(scopes);
  expect(substituter.expand("{{a}}")).toBe("<{{a}}>");
  expect([...substituter.secrets]).toEqual(["{{a}}"]);
});
