export function missing(name: string): never {
  throw new Error(`Perseus has no ${name}. See :help perseus-http-scripts for what scripts can use.`);
}

/** What the language itself asks of any object. */
const PROBES = ["then", "toJSON"];

/** An object whose unknown members are an error, where `undefined` would let a script go wrong in silence. */
export function closed<T extends object>(name: string, members: T): T {
  return new Proxy(members, {
    get: (target, key) =>
      typeof key === "symbol" || key in target || PROBES.includes(key)
        ? Reflect.get(target, key)
        : missing(`${name}.${key}`),
  });
}
