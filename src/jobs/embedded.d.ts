// Modules that scripts/embed-for-browser.mjs makes during the build.

declare module "embedded:worker" {
  /** The text of worker.ts, bundled with all that it imports. */
  export const workerSource: string;
}

declare module "embedded:workerpool" {
  /** workerpool without its imports from Node, evaluated on the first call. */
  export function loadWorkerpool(): typeof import("workerpool");
}
