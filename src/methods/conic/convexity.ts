import { rowCount, type SparseRows, toDense } from "../../core/sparse";
import type { Kernel } from "../../kernel/kernel";
import { isConvex } from "./prepare";

/** Whether the H with this lower triangle is positive semidefinite but for rounding, whatever the variables' units. */
export function isSemidefinite(kernel: Kernel, H: SparseRows): boolean {
  return isConvex(kernel, toDense(H, true), rowCount(H));
}
