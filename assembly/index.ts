export * from "./barrier/index";
export * from "./cone/index";
export * from "./control/index";
export * from "./kkt/index";
export { headerBytes, workspaceBytes } from "./layout";
export * from "./linalg/index";
export * from "./qsdp/index";
export * from "./sparse/index";

/** The first address that the host may allocate. */
export function heapBase(): usize {
  return __heap_base;
}
