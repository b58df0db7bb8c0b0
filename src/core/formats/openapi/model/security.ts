import { asObject } from "../../../base/json/value";
import {
  childOf,
  childrenOf,
  followRefs,
  type LocatedValue,
  resolveRef,
} from "../../../base/structured/located";
import { textsAt } from "./fields";

export interface SecurityScheme {
  name: string;
  at: LocatedValue;
  scopes: string[];
}

/** The alternative security requirements, each a list of schemes. `owner` is an operation or the root. */
export function securityOf(root: LocatedValue, owner: LocatedValue): SecurityScheme[][] {
  const listed = childOf(Array.isArray(asObject(owner.value).security) ? owner : root, "security");
  const definitionOf = (name: string): LocatedValue => {
    const old = childOf(root, "securityDefinitions", name);
    const schemes = followRefs(childOf(followRefs(childOf(root, "components")), "securitySchemes"));
    const named = old.value ? old : childOf(schemes, name);
    // From 3.2 on, a scheme may be named by its URI.
    return followRefs(named.value === undefined && name.includes("#/") ? resolveRef(listed, name) : named);
  };
  return childrenOf(listed).map(([, requirement]) =>
    Object.keys(asObject(requirement.value)).map((name) => ({
      name: name.replace(/.*#.*\//s, ""),
      at: definitionOf(name),
      scopes: textsAt(requirement, name),
    })),
  );
}
