export { Application, type ApplicationOptions } from "./application.js";
export type { ModuleError, ModuleErrorCode } from "./errors.js";
export type { Listener } from "./messages.js";
export { Module, type ModuleClass, type ModuleContext } from "./module.js";
export { type Decorator, type LazyModule, lazy } from "./registry.js";
export type { Config, ServiceContext, Services } from "./services.js";
