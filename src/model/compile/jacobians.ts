// Rows of derivatives, copied from the tape in the forms that the solvers take. Each pattern is found once.
import { mirrorPositions } from "../../cones/grid";
import type { SparseRows } from "../../core/sparse";
import { gather } from "../../core/sparse-algebra";
import type { Derivatives } from "../tape/derivatives";
import { Substitution } from "../tape/intermediates";
import { ZERO } from "../tape/store";
import type { Tape } from "../tape/tape";
import type { Stack } from "./layout";

/** For each position of a stack its row, with ZERO above the diagonals. */
export function lowerRows({ blocks, rows }: Stack): Int32Array {
  const mirror = mirrorPositions(blocks);
  return rows.map((row, at) => (mirror[at] > at ? ZERO : row));
}

/** The pattern of these rows, transposed. Its values are the places where the tape has the derivatives. */
function placesByVariable({ first, end, variables }: Derivatives, rows: Int32Array, count: number): SparseRows {
  const starts = new Int32Array(count + 1);
  for (let r = 0; r < rows.length; r++) for (let p = first[rows[r]]; p < end[rows[r]]; p++) starts[variables[p] + 1]++;
  for (let v = 0; v < count; v++) starts[v + 1] += starts[v];
  const next = starts.slice();
  const [indices, values] = [new Int32Array(starts[count]), new Float64Array(starts[count])];
  for (let r = 0; r < rows.length; r++) {
    for (let p = first[rows[r]]; p < end[rows[r]]; p++) {
      const k = next[variables[p]]++;
      indices[k] = r;
      values[k] = p;
    }
  }
  return { columns: rows.length, starts, indices, values };
}

/** The Jacobian of some rows, which belong to these parts, as a function of x. `arrange` makes it of its transpose. */
export function jacobianOf<J extends { values: Float64Array }>(
  tape: Tape,
  parts: number,
  rowsOf: () => Int32Array,
  arrange: (transposed: SparseRows) => J,
  isFactored = false,
): (x: Float64Array) => J {
  const { derivatives, unknowns } = tape.store;
  const { intermediates } = tape;
  let gathered: { jacobian: J; sources: Int32Array } | undefined;
  let substitution: Substitution | undefined;
  return (x) => {
    if (!gathered) {
      const rows = rowsOf();
      if (!isFactored && intermediates.count > 0)
        substitution = new Substitution(derivatives, rows, intermediates.gradients);
      const count = unknowns + (isFactored ? intermediates.count : 0);
      const jacobian = arrange(placesByVariable(derivatives, substitution?.rows ?? rows, count));
      gathered = { jacobian, sources: new Int32Array(jacobian.values) };
    }
    tape.evaluate(parts, x);
    tape.differentiate(tape.stepsOf(parts));
    if (substitution?.isNeeded) {
      tape.chain();
      substitution.refresh();
    }
    gather(derivatives.values, gathered.sources, gathered.jacobian.values);
    return gathered.jacobian;
  };
}
