import { quote } from "../../core/errors.js";
import { Once } from "../../core/promises.js";
import { Module, type ModuleClass } from "../module.js";
import { choices } from "../sharing/services.js";

/** A module whose code is loaded when an element first needs it. See {@link lazy}. */
export interface LazyModule {
  load(): Promise<ModuleClass>;
}

/** A class mixin, applied with `data-module-decorators`. */
export type Decorator = (Base: typeof Module) => ModuleClass;

/**
 * Loads a module's code on demand: the class itself, or a file whose default export it is.
 * @example lazy(() => import("./chart.js"))
 */
export function lazy(load: () => Promise<ModuleClass | { default: ModuleClass }>): LazyModule {
  if (typeof load !== "function")
    throw new TypeError("lazy() takes a function, as in () => import(…).");
  const loaded = new Once<ModuleClass>();
  return {
    load: () =>
      loaded.get(async () => {
        const result = await load();
        return checked((result as { default?: ModuleClass })?.default ?? result);
      }),
  };
}

/** The modules and decorators that markup may name. Nothing else can be reached from it. */
export class Registry {
  readonly modules: Map<string, ModuleClass | LazyModule>;
  readonly #decorators: Map<string, Decorator>;

  constructor(
    modules: Record<string, ModuleClass | LazyModule> = {},
    decorators: Record<string, Decorator> = {},
  ) {
    this.modules = new Map(Object.entries(modules));
    this.#decorators = new Map(Object.entries(decorators));
  }

  /** The class with its decorators, then every behavior that it brings. */
  partsOf(Class: ModuleClass, decorators: string[]): ModuleClass[] {
    const decorated = decorators.reduce((Base, name) => {
      const decorate = this.#decorators.get(name);
      if (!decorate)
        throw new Error(`there is no decorator ${quote(name)}. ${choices(this.#decorators)}`);
      return decorate(Base as typeof Module);
    }, checked(Class));
    return withBehaviors(decorated).map(checked);
  }
}

export function withBehaviors(Class: ModuleClass): ModuleClass[] {
  const parts = new Set([Class]);
  for (const Part of parts)
    for (const Behavior of staticsOf(Part, "behaviors").flat()) parts.add(Behavior);
  return [...parts];
}

/** A static member of a class and of each of its bases, bases first, so that they add up. */
export function staticsOf<Key extends keyof ModuleClass>(
  Class: ModuleClass,
  key: Key,
): NonNullable<ModuleClass[Key]>[] {
  const value = Class?.[key];
  return value ? [...staticsOf(Object.getPrototypeOf(Class), key), value] : [];
}

function checked(Class: unknown): ModuleClass {
  if (!((Class as ModuleClass | undefined)?.prototype instanceof Module)) {
    throw new TypeError(
      "expected a class that extends Module, from this copy of viewhound. For a file to import, use lazy() and a default export.",
    );
  }
  return Class as ModuleClass;
}
