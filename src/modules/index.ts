export { Application, type ApplicationOptions } from "./application.js";
export type { ModuleError, ModuleErrorCode } from "./errors.js";
export { type Decorator, type LazyModule, lazy } from "./life/registry.js";
export { Module, type ModuleClass, type ModuleContext } from "./module.js";
export type { Listener } from "./sharing/messages.js";
export type { Config, ServiceContext, Services } from "./sharing/services.js";
