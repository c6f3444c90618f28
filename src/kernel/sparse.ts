/** The exports of assembly/sparse/index.ts. */
export type SparseExports = object;
