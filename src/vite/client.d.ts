declare module "virtual:viewhound" {
  import type { Manifest, ViewResolverOptions } from "viewhound";

  /** The hashed views of a build; `undefined` in development, where a view server answers. */
  export const manifest: Manifest | undefined;
  /** Where the views are, under Vite's `base`. */
  export const baseUrl: string;
  export const extension: string;

  /** All three on top of `viewhound.config.js`, as options for `new ViewResolver()`. */
  const options: ViewResolverOptions & {
    manifest: Manifest | undefined;
    baseUrl: string;
    extension: string;
  };
  export default options;
}
