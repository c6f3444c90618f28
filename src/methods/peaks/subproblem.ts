// The QSDP of one step: the program's own constraints, its bounds and the cuts, all to first order and scaled to 1.
import {
  type BlockShape,
  diagonalPosition,
  excessOf,
  factorsOf,
  flatLength,
  layOut,
  partOf,
  sideOf,
} from "../../cones/blocks";
import type { Block } from "../../cones/cone";
import { SEMIDEFINITE } from "../../cones/semidefinite";
import type { Coefficients } from "../../core/coefficients";
import { largestMagnitude } from "../../core/vectors";
import { solveQsdp } from "../../kernel/qsdp";
import { type Cut, traceOf } from "./cut";
import type { Evaluator, Linearisation, PeakMultipliers } from "./point";
import { CORRECTION_QSDP, CORRECTIONS, CUTS, DIRECTION_QSDP } from "./settings";

/** Minimise gradientᵀd + ½dᵀHd. Each dᵢ is about unitsᵢ or less, and the objective's change about `scale`. */
export interface Model {
  /** Without one, the step is the shortest that restores feasibility. */
  gradient?: Float64Array;
  H: Float64Array;
  units: Float64Array;
  scale: number;
}

export interface Direction {
  d: Float64Array;
  multipliers: PeakMultipliers;
}

/** The program's blocks, and then a block for each cut. */
export function stackCuts(
  own: readonly Block[],
  at: Pick<Linearisation, "x" | "G" | "jacobian">,
  cuts: readonly Cut[],
): { blocks: Block[]; constant: Float64Array; coefficients: Coefficients } {
  const { x, G, jacobian } = at;
  const shapes = cuts.map(({ values }) => ({ cone: SEMIDEFINITE, order: values.length }));
  const blocks = layOut<BlockShape>([...own, ...shapes]);
  const constant = new Float64Array(flatLength(blocks));
  constant.set(G);
  cuts.forEach(({ values, bound }, c) => {
    for (const [i, value] of values.entries()) {
      constant[diagonalPosition(blocks[own.length + c], i)] = value - (bound === undefined ? 0 : x[bound]);
    }
  });
  const most = cuts.reduce((sum, { slopes }) => sum + slopes.length * x.length, jacobian.starts[x.length]);
  const [starts, positions, values] = [new Int32Array(x.length + 1), new Int32Array(most), new Float64Array(most)];
  for (let v = 0, next = 0; v < x.length; v++) {
    for (let k = jacobian.starts[v]; k < jacobian.starts[v + 1]; k++, next++) {
      positions[next] = jacobian.positions[k];
      values[next] = jacobian.values[k];
    }
    for (let c = 0; c < cuts.length; c++) {
      const { order, offset } = blocks[own.length + c];
      for (let i = 0, e = 0; i < order; i++) {
        for (let j = 0; j <= i; j++, e++) {
          values[next] = cuts[c].slopes[e][v] - Number(i === j && v === cuts[c].bound);
          if (values[next] !== 0) positions[next++] = offset + i * order + j;
        }
      }
    }
    starts[v + 1] = next;
  }
  return { blocks, constant, coefficients: { starts, positions, values } };
}

/** The finite bounds as cuts. */
function boundCuts({ program }: Evaluator, x: Float64Array): (Cut & { variable: number; sign: number })[] {
  const { lower } = program;
  return [-1, 1].flatMap((sign) =>
    [...(sign < 0 ? lower : program.upper).entries()]
      .filter(([i, limit]) => Number.isFinite(limit) && lower[i] < program.upper[i])
      .map(([variable, limit]) => {
        const slope = new Float64Array(x.length);
        slope[variable] = sign;
        return { values: [sign * (x[variable] - limit)], slopes: [slope], variable, sign };
      }),
  );
}

/** Scales the variables by their units, and each row or matrix to a largest entry of 1. Returns the divisors. */
function equilibrate(
  { blocks, constant, coefficients }: ReturnType<typeof stackCuts>,
  units: Float64Array,
): Float64Array {
  const { starts, positions, values } = coefficients;
  const sizes = constant.map(Math.abs);
  for (let v = 0; v < units.length; v++) {
    for (let k = starts[v]; k < starts[v + 1]; k++) {
      values[k] *= units[v];
      sizes[positions[k]] = Math.max(sizes[positions[k]], Math.abs(values[k]));
    }
  }
  for (const block of blocks) {
    if (sideOf(block) > 1) partOf(sizes, block).fill(largestMagnitude(partOf(sizes, block)));
  }
  for (let e = 0; e < sizes.length; e++) constant[e] /= sizes[e] ||= 1;
  for (let k = 0; k < starts[units.length]; k++) values[k] /= sizes[positions[k]];
  return sizes;
}

/** Nothing if the linearised constraints cannot be met. */
export function solveSubproblem(evaluator: Evaluator, at: Linearisation, model: Model): Direction | undefined {
  const { kernel, program } = evaluator;
  const { gradient, scale } = model;
  const { x, h } = at;
  const n = x.length;
  const isFixed = (i: number): boolean => program.lower[i] === program.upper[i];
  const units = model.units.map((unit, i) => (isFixed(i) ? 0 : unit));
  const [cuts, bounds] = [at.cuts.flat(), boundCuts(evaluator, x)];
  const stacked = stackCuts(program.blocks, at, [...cuts, ...bounds]);
  const { blocks, constant } = stacked;
  const sizes = equilibrate(stacked, units);
  const [firstCut, firstBound] = [program.blocks.length, program.blocks.length + cuts.length];
  for (const block of gradient ? [] : [...blocks.slice(0, firstCut), ...blocks.slice(firstBound)].flatMap(factorsOf)) {
    const violation = excessOf(kernel, [block], constant);
    if (violation > 0)
      block.cone.addIdentity(block, constant, CORRECTIONS.overshoot * violation + CORRECTIONS.clearance);
  }
  const A = at.equalityRows.map((value, e) => value * units[e % n]);
  const rowSizes = h.map((_, k) => largestMagnitude(A, k * n, n) || 1);
  const equalities = {
    A: A.map((value, e) => value / rowSizes[Math.floor(e / n)]),
    b: h.map((v, k) => -v / rowSizes[k]),
  };
  const H = model.H.map((value, e) => (value * units[e % n] * units[Math.floor(e / n)]) / scale);
  for (let i = 0; i < n; i++) H[i * (n + 1)] ||= 1;
  const c = units.map((unit, i) => (gradient ? (unit * gradient[i]) / scale : 0));
  const point = { x: new Float64Array(n), M: new Float64Array(constant.length), lambda: new Float64Array(h.length) };
  const problem = { ...stacked, c, H, equalities: h.length > 0 ? equalities : null };
  const { status } = solveQsdp(kernel, problem, gradient ? DIRECTION_QSDP : CORRECTION_QSDP, point);
  if (status === "infeasible" || status === "unbounded" || !point.x.every(Number.isFinite)) return undefined;

  const M = point.M.map((value, e) => (value * scale) / sizes[e]);
  const lambda = point.lambda.map((value, k) => (value * scale) / rowSizes[k]);
  const [lower, upper] = [new Float64Array(n), new Float64Array(n)];
  for (const [k, { variable, sign }] of bounds.entries())
    (sign < 0 ? lower : upper)[variable] = M[blocks[firstBound + k].offset];
  let next = firstCut;
  const weighted = at.cuts.map((own) =>
    own.flatMap((cut) => {
      const { offset, order } = blocks[next++];
      const found = { cut, M: M.slice(offset, offset + order * order) };
      return (traceOf(found) * sizes[offset]) / scale > CUTS.negligible ? [found] : [];
    }),
  );
  const count = flatLength(program.equalityBlocks);
  const multipliers = {
    inequalities: M.slice(0, at.G.length),
    equalities: lambda.slice(0, count),
    linear: lambda.slice(count),
  };
  return {
    d: point.x.map((value, i) => value * units[i]),
    multipliers: { ...multipliers, lower, upper, cuts: weighted },
  };
}
