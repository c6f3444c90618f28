import type { LinalgExports } from "./linalg";

/** The exports of assembly/index.ts. Each file of typed calls declares its own part. */
export interface KernelExports extends LinalgExports {
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
  heapBase(): number;
}
