export * from "./barrier/index";
export { headerBytes, workspaceBytes } from "./layout";
export * from "./linalg/index";
export * from "./qsdp/index";

/** The first address that the host may allocate. */
export function heapBase(): usize {
  return __heap_base;
}
