declare module "virtual:viewhound" {
  import type { Manifest, RenderingEngineOptions, ViewResolverOptions } from "viewhound";

  /** The hashed views of a build; `undefined` in development, where a view server answers. */
  export const manifest: Manifest | undefined;
  /** Where the views are, under Vite's `base`. */
  export const baseUrl: string;
  export const extension: string;

  /** All three on top of `viewhound.config.js`, as options for the resolver and the engine. */
  const options: ViewResolverOptions &
    RenderingEngineOptions & {
      manifest: Manifest | undefined;
      baseUrl: string;
      extension: string;
    };
  export default options;
}
