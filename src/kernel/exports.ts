import type { BarrierExports } from "./barrier";
import type { ControlExports } from "./control";
import type { KktExports } from "./kkt";
import type { LinalgExports } from "./linalg";
import type { QsdpExports } from "./qsdp";
import type { SparseExports } from "./sparse";

/** The exports of assembly/index.ts. Each file of typed calls declares its own part. */
export interface KernelExports
  extends BarrierExports,
    ControlExports,
    KktExports,
    LinalgExports,
    QsdpExports,
    SparseExports {
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
  heapBase(): number;
  headerBytes(): number;
  workspaceBytes(): number;
}
