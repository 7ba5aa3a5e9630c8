import { Module } from "../module.js";

/** Gives the method that markup may call by a name, bound to its module. */
export type Methods = (name: string) => ((...args: unknown[]) => unknown) | undefined;

export function isReserved(name: string): boolean {
  return name in Module.prototype;
}

/**
 * Markup reaches only what a subclass declares: its methods, and functions in its class fields.
 * Call this right after construction, when those fields are all the module has.
 */
export function methodsOf(instance: Module): Methods {
  const fields = Object.keys(instance);
  return (name) => {
    if (isReserved(name)) return undefined;
    let holder = fields.includes(name) ? instance : Object.getPrototypeOf(instance);
    while (holder && !Object.hasOwn(holder, name)) holder = Object.getPrototypeOf(holder);
    // The descriptor, so that a getter is not run.
    const value = holder && Object.getOwnPropertyDescriptor(holder, name)?.value;
    return typeof value === "function" ? value.bind(instance) : undefined;
  };
}
