// A matrix whose rows fall into groups that share no entry is semidefinite when each group is, and its multiplier is
// block-diagonal. A constant scalar that holds is dropped: at zero it would leave no interior.
import { sideOf } from "../../cones/blocks";
import { gridOf } from "../../cones/grid";
import { NONNEGATIVE } from "../../cones/nonnegative";
import { gather, scatter } from "../../core/sparse-algebra";
import type { ConicProgram } from "../../program/conic";
import type { ConicReduction } from "../reduction";
import { type Part, regroup } from "./regroup";

/** Splitting a smaller block saves less than it costs. */
const LEAST_ORDER = 8;

/** For each row, the first row of its connected part, and whether a variable enters it. */
function connect({ c, blocks, constant, coefficients }: ConicProgram): [firsts: Int32Array, varies: Uint8Array] {
  const { mirror, rowOf, diagonals } = gridOf(blocks);
  const firsts = new Int32Array(diagonals.length);
  const varies = new Uint8Array(diagonals.length);
  for (let row = 0; row < firsts.length; row++) firsts[row] = row;
  const find = (start: number): number => {
    let row = start;
    while (firsts[row] !== row) row = firsts[row] = firsts[firsts[row]];
    return row;
  };
  // Once every matrix is in one piece, there is no more to learn.
  let joinsLeft = blocks.reduce((count, block) => count + Math.max(sideOf(block) - 1, 0), 0);
  const join = (at: number): void => {
    const a = find(rowOf[at]);
    const b = find(rowOf[mirror[at]]);
    if (a !== b) joinsLeft--;
    firsts[Math.max(a, b)] = Math.min(a, b);
  };
  const { starts, positions } = coefficients;
  for (let at = 0; joinsLeft > 0 && at < constant.length; at++) if (constant[at] !== 0 && mirror[at] < at) join(at);
  for (let k = 0, count = starts[c.length]; k < count; k++) {
    if (joinsLeft > 0) join(positions[k]);
    varies[rowOf[positions[k]]] = varies[rowOf[mirror[positions[k]]]] = 1;
  }
  for (let row = 0; row < firsts.length; row++) firsts[row] = firsts[firsts[row]];
  return [firsts, varies];
}

export function splitBlocks(program: ConicProgram): ConicReduction | undefined {
  const { blocks, constant } = program;
  const grid = gridOf(blocks);
  const { diagonals, blockOf } = grid;
  const isSmall = blocks.every((block) => sideOf(block) < LEAST_ORDER);
  if (isSmall && diagonals.every((at) => constant[at] !== 0)) return undefined;
  const [firsts, varies] = connect(program);
  const isIdle = (row: number): boolean => !varies[row] && constant[diagonals[row]] <= 0;
  const changes = (first: number, row: number): boolean => {
    const side = grid.sideAt(row);
    if (first !== row || side === 0) return false;
    if (side >= LEAST_ORDER && blockOf[row - 1] === blockOf[row]) return true;
    return !varies[row] && constant[diagonals[row]] === 0;
  };
  if (!firsts.some(changes)) return undefined;

  const groups = new Map<number, number[]>();
  for (const [row, first] of firsts.entries()) groups.get(first)?.push(row) ?? groups.set(first, [row]);
  const scalars: number[] = [];
  const parts: Part[] = [];
  for (const [first, rows] of groups) {
    if (rows.length > 1 || grid.sideAt(first) === 0) parts.push({ cone: blocks[blockOf[first]].cone, rows });
    else if (!isIdle(first)) scalars.push(first);
  }
  const [reduced, sources] = regroup(program, [...parts, { cone: NONNEGATIVE, rows: scalars }]);
  return {
    name: "split",
    program: reduced,
    invert: (point) => ({ ...point, M: scatter(point.M, sources, constant.length) }),
    apply: (point) => ({ ...point, M: gather(point.M, sources) }),
  };
}
