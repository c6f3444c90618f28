import { NlsdpError } from "../../core/errors";
import type { Algebra } from "./algebra";
import type { Changed } from "./evaluate";
import { isSymmetricAsWritten } from "./mirror";
import { checkSquare, type Node, type Size } from "./node";
import { findAtRandom, PLAINLY_ROUNDING, SAFETY } from "./sample";

/** The first entry below the diagonal that differs from its mirror by more than `factor` times its scale. */
function firstDifference(n: number, value: Float64Array, scale: Float64Array, factor: number): number[] | undefined {
  for (let i = 1; i < n; i++) {
    for (let j = 0; j < i; j++) {
      const difference = Math.abs(value[i * n + j] - value[j * n + i]);
      if (difference === 0) continue;
      const diagonal = Math.sqrt(Math.abs(scale[i * n + i])) * Math.sqrt(Math.abs(scale[j * n + j]));
      const allowed = factor * (Math.abs(scale[i * n + j]) + Math.abs(scale[j * n + i]) + diagonal);
      if (difference > allowed) return [i, j];
    }
  }
  return undefined;
}

export const isPlainlySymmetric = ({ rows, columns }: Size, value: Float64Array): boolean =>
  rows === columns && !firstDifference(rows, value, value, PLAINLY_ROUNDING);

/** The row and column of an entry of a square expression that is not the same function as its mirror, if there is one. */
export function asymmetry(node: Node, changed?: Changed, algebra?: Algebra): number[] | undefined {
  const n = node.rows;
  if (n < 2 || isSymmetricAsWritten(node, changed)) return undefined;
  return findAtRandom([node], changed, algebra, (samples) => {
    for (const { values, noise } of samples) {
      const [value] = values;
      const entry = firstDifference(n, value, value, PLAINLY_ROUNDING) && firstDifference(n, value, noise(), SAFETY);
      if (entry) return entry;
    }
    return undefined;
  });
}

/** Refuses a matrix that is not symmetric. Entries are shown counted from `base`. */
export function checkSymmetric(subject: string, node: Node, base = 1, changed?: Changed, algebra?: Algebra): void {
  checkSquare(subject, node);
  const [i, j] = asymmetry(node, changed, algebra)?.map((index) => index + base) ?? [];
  if (i === undefined) return;
  const cause = `its entries (${j}, ${i}) and (${i}, ${j}) differ`;
  const advice = "Look for a missing transpose, or a variable that should be declared symmetric.";
  throw new NlsdpError("not-symmetric", `${subject} must be symmetric, but ${cause}. ${advice}`);
}
