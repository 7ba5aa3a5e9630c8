import { memory, RenderingEngine, ViewResolver } from "../../src/index.js";

export function engineOf(templates, options, engineOptions) {
  return new RenderingEngine(
    new ViewResolver({ sources: [memory(templates)], ...options }),
    engineOptions,
  );
}

export const tick = () => new Promise((resolve) => setTimeout(resolve));

export function deferred() {
  const gate = {};
  gate.promise = new Promise((resolve, reject) => Object.assign(gate, { resolve, reject }));
  return gate;
}

/** The error that a promise rejects with. */
export function failureOf(promise) {
  return promise.then(
    (value) => Promise.reject(new Error(`Expected a failure, got ${JSON.stringify(value)}`)),
    (error) => error,
  );
}

/** A source that answers when the test says so. */
export function manualSource() {
  const calls = [];
  return {
    calls,
    names: () => calls.map(({ name }) => name),
    load(name, { signal }) {
      calls.push({ name, signal, ...deferred() });
      return calls.at(-1).promise;
    },
    async answer(name, text) {
      await tick();
      calls.findLast((call) => call.name === name).resolve(text);
      await tick();
    },
  };
}

/** An asynchronous source that lists what it was asked for. */
export function countingSource(templates) {
  const asked = [];
  return {
    asked,
    async load(name) {
      asked.push(name);
      return Object.hasOwn(templates, name) ? templates[name] : undefined;
    },
  };
}
