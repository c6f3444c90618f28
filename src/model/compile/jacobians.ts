// Rows of derivatives, copied from the tape in the forms that the solvers take. Each pattern is found once.
import { mirrorPositions } from "../../cones/grid";
import type { Coefficients } from "../../core/coefficients";
import type { SparseRows } from "../../core/sparse";
import { gather } from "../../core/sparse-algebra";
import type { Derivatives } from "../tape/derivatives";
import { Substitution } from "../tape/intermediates";
import { pickAll, runStarts, sortedBy } from "../tape/sorting";
import { ZERO } from "../tape/store";
import type { Tape } from "../tape/tape";
import type { Stack } from "./layout";

/** A Jacobian, and for each of its values where the tape has it. */
export interface Gathered<J> {
  readonly jacobian: J;
  readonly sources: Int32Array;
}

/** For each position of a stack its row, with ZERO above the diagonals. */
export function lowerRows({ blocks, rows }: Stack): Int32Array {
  const lower = rows.slice();
  const mirror = mirrorPositions(blocks);
  for (let at = 0; at < lower.length; at++) if (mirror[at] > at) lower[at] = ZERO;
  return lower;
}

/** Variable by variable. */
export function byVariable(
  { first, end, variables }: Derivatives,
  rows: Int32Array,
  count: number,
): Gathered<Coefficients> {
  const starts = new Int32Array(count + 1);
  for (let r = 0; r < rows.length; r++) for (let p = first[rows[r]]; p < end[rows[r]]; p++) starts[variables[p] + 1]++;
  for (let v = 0; v < count; v++) starts[v + 1] += starts[v];
  const next = starts.slice();
  const [positions, sources] = [0, 1].map(() => new Int32Array(starts[count]));
  for (let r = 0; r < rows.length; r++) {
    for (let p = first[rows[r]]; p < end[rows[r]]; p++) {
      const k = next[variables[p]]++;
      positions[k] = r;
      sources[k] = p;
    }
  }
  return { jacobian: { starts, positions, values: new Float64Array(sources.length) }, sources };
}

/** Row by row. */
export function byRow(derivatives: Derivatives, rows: Int32Array, columns: number): Gathered<SparseRows> {
  const transposed = byVariable(derivatives, rows, columns);
  const { positions, values } = transposed.jacobian;
  const sources = pickAll(transposed.sources, sortedBy(positions, rows.length));
  const starts = runStarts(positions, rows.length);
  return { jacobian: { columns, starts, indices: pickAll(derivatives.variables, sources), values }, sources };
}

/** The Jacobian of some rows, which belong to these parts of the model, as a function of x. */
export function jacobianOf<J extends { values: Float64Array }>(
  tape: Tape,
  parts: number,
  rowsOf: () => Int32Array,
  arrange: (derivatives: Derivatives, rows: Int32Array, columns: number) => Gathered<J>,
  isFactored = false,
): (x: Float64Array) => J {
  const { derivatives, unknowns } = tape.store;
  const { intermediates } = tape;
  let gathered: Gathered<J> | undefined;
  let substitution: Substitution | undefined;
  return (x) => {
    if (!gathered) {
      const rows = rowsOf();
      if (!isFactored && intermediates.count > 0)
        substitution = new Substitution(derivatives, rows, intermediates.gradients);
      gathered = arrange(derivatives, substitution?.rows ?? rows, unknowns + (isFactored ? intermediates.count : 0));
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
