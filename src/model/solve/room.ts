// How far inside a constraint a start should go, in the constraint's own units.
import type { Kernel } from "../../kernel/kernel";
import { type Compiled, gather } from "../compile/compiled";
import type { Output } from "../compile/layout";
import { excess } from "./violations";

/** A value below this share of what x contributes to it is on the edge, and says nothing of the constraint's size. */
const ON_EDGE = 1e-8;

/** For each unknown, the least size that the constants of the affine constraints give it; 1 if they give none. */
export function sizesFromData(compiled: Compiled): Float64Array {
  const sizes = new Float64Array(compiled.store.x.length);
  compiled.differentiate(sizes, "affine");
  const { values, derivatives } = compiled.store;
  for (const { node, rows } of compiled.outputs) {
    for (const row of node.degree === 1 ? rows : []) {
      derivatives.forEach(row, (i, slope) => {
        const size = Math.abs(values[row] / slope);
        if (size > 0 && size < (sizes[i] || Infinity)) sizes[i] = size;
      });
    }
  }
  return sizes.map((size) => size || 1);
}

/**
 * A constant to add to each entry of a requirement. Where x is inside, it is half of the room that x has. Outside, it
 * is the distance to the edge; on the edge, what a move by `sizes` changes.
 */
export function roomFor(
  kernel: Kernel,
  compiled: Compiled,
  output: Output,
  x: Float64Array,
  sizes: Float64Array,
): Float64Array {
  compiled.differentiate(x, "constraints");
  const { values, derivatives } = compiled.store;
  const sizeOf = (row: number): number => {
    let [contribution, reach] = [0, 0];
    derivatives.forEach(row, (i, slope) => {
      contribution += Math.abs(slope * x[i]);
      reach = Math.max(reach, Math.abs(slope) * (Math.abs(x[i]) || sizes[i]));
    });
    const size = Math.abs(values[row]) > ON_EDGE * contribution ? Math.abs(values[row]) : reach;
    return size > 0 && size < Infinity ? size : 1;
  };
  const { relation, rows, node } = output;
  if (relation === "<=") {
    return Float64Array.from(rows, (row) => {
      if (derivatives.length(row) === 0) return 0;
      return values[row] < 0 && values[row] > -Infinity ? -values[row] / 2 : sizeOf(row);
    });
  }
  const largest = excess(kernel, relation, gather(values, rows));
  return Float64Array.from(rows, (row, e) =>
    e % (node.rows + 1) !== 0 ? 0 : largest < 0 ? -largest / 2 : sizeOf(row),
  );
}
