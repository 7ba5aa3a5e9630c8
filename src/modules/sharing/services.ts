import { quote } from "../../core/errors.js";

/**
 * Your services by name. Declare them once, and `this.service()` is checked in every module.
 * @example declare module "viewhound/modules" { interface Services { posts: PostApi } }
 */
// biome-ignore lint/suspicious/noEmptyInterface: users merge their own members into it
export interface Services {}

/** The type of `this.config`. Declare it like {@link Services}. */
// biome-ignore lint/suspicious/noEmptyInterface: users merge their own members into it
export interface Config {}

/** `T`, or anything at all while nothing is declared, as in plain JavaScript. */
// biome-ignore lint/suspicious/noExplicitAny: `unknown` would need a cast at every use
export type Declared<T> = keyof T extends never ? Record<string, any> : T;

/** What a service's factory is given. */
export interface ServiceContext {
  config: Declared<Config>;
  service<Name extends keyof Declared<Services> & string>(name: Name): Declared<Services>[Name];
}

export type ServiceFactories = {
  [Name in keyof Declared<Services>]?: (context: ServiceContext) => Declared<Services>[Name];
};

/** Makes each service the first time that it is asked for. */
export function serviceContext(
  factories: ServiceFactories,
  config: Declared<Config>,
): ServiceContext {
  const known = new Map(Object.entries(factories));
  const made = new Map<string, unknown>();
  const making: string[] = [];

  function service(name: string): unknown {
    if (made.has(name)) return made.get(name);
    const factory = known.get(name);
    if (!factory) throw new Error(`There is no service ${quote(name)}. ${choices(known)}`);
    if (typeof factory !== "function")
      throw new TypeError(`Give the service ${quote(name)} as a function that makes it.`);
    if (making.includes(name))
      throw new Error(`Services need one another: ${[...making, name].join(" > ")}.`);
    making.push(name);
    try {
      made.set(name, factory(context));
      return made.get(name);
    } finally {
      making.pop();
    }
  }
  const context = { config, service } as ServiceContext;
  return context;
}

export function choices(registry: Map<string, unknown>): string {
  return `Registered: ${[...registry.keys()].join(", ") || "none"}.`;
}
