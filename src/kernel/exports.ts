import type { BarrierExports } from "./barrier";
import type { LinalgExports } from "./linalg";
import type { QsdpExports } from "./qsdp";

/** The exports of assembly/index.ts. Each file of typed calls declares its own part. */
export interface KernelExports extends BarrierExports, LinalgExports, QsdpExports {
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
  heapBase(): number;
  headerBytes(): number;
  workspaceBytes(): number;
}
