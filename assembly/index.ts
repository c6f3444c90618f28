export * from "./linalg/index";

/** The first address that the host may allocate. */
export function heapBase(): usize {
  return __heap_base;
}
