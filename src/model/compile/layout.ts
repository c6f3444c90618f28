import type { Block, Cone } from "../../cones/cone";
import { NONNEGATIVE, NONNEGATIVE_SCALAR } from "../../cones/nonnegative";
import { SEMIDEFINITE } from "../../cones/semidefinite";
import type { ConicBlock } from "../../program/conic";
import { checkSize, entryCount } from "../graph/node";
import type { Terms } from "../tape/forms";
import type { Lowering } from "../tape/lower";
import { PARTS } from "../tape/step";
import { INFINITE, type Store, ZERO } from "../tape/store";
import type { Requirement } from "./prepared";

/** A requirement on the tape. A "row" is an entry of the tape that must be ≤ 0 or = 0, or is part of a matrix ⪯ 0. */
export interface Output extends Requirement {
  /** Its rows lie from here on, and these are their terms. */
  readonly offset: number;
  readonly terms: Terms;
  /** For each entry of the requirement, its row. Both triangles of a symmetric one have the same rows. */
  readonly rows: Int32Array;
  readonly isSymmetric: boolean;
}

export function partsOf({ relation, node }: Requirement): number {
  if (relation === "==") return node.degree > 1 ? PARTS.equalities : PARTS.affine;
  return node.degree > 1 ? PARTS.inequalities : PARTS.inequalities | PARTS.affine;
}

export function addOutput(lowering: Lowering, requirement: Requirement, isSymmetric: boolean): Output {
  const { relation, node, name, role } = requirement;
  const n = isSymmetric ? node.rows : 0;
  const lower = isSymmetric ? new Int32Array((n * (n + 1)) / 2) : undefined;
  if (lower) for (let i = 0, r = 0; i < n; i++) for (let j = 0; j <= i; j++) lower[r++] = i * n + j;
  const { terms, offset } = lowering.output(node, partsOf(requirement), lower);
  const rows = new Int32Array(entryCount(node));
  if (!lower) for (let e = 0; e < rows.length; e++) rows[e] = offset + e;
  for (let i = 0, row = offset; i < n; i++) for (let j = 0; j <= i; j++) rows[i * n + j] = rows[j * n + i] = row++;
  return { relation, node, name, role, offset, terms, rows, isSymmetric };
}

export type Part = Omit<ConicBlock, "offset"> & { name: string; affine: boolean; rows: ArrayLike<number> };

/** Blocks, and for each position of their flat array its row. */
export interface Stack {
  readonly blocks: readonly (Omit<Part, "rows"> & Block)[];
  readonly rows: Int32Array;
}

export function stack(parts: readonly Part[]): Stack {
  const rows = new Int32Array(parts.reduce((sum, part) => sum + part.rows.length, 0));
  let offset = 0;
  const blocks = parts.map(({ cone, order, name, affine, role, rows: own }) => {
    rows.set(own, offset);
    offset += own.length;
    return { cone, order, offset: offset - own.length, name, affine, role };
  });
  return { blocks, rows };
}

export function vectorPart(name: string, affine: boolean, rows: ArrayLike<number>, role?: Part["role"]): Part {
  return { cone: rows.length === 1 ? NONNEGATIVE_SCALAR : NONNEGATIVE, order: rows.length, name, affine, role, rows };
}

/** As a matrix inequality, if it is in a cone that the nonlinear methods do not take. */
export function inMatrixForm(part: Part): Part {
  const { cone, order, rows } = part;
  if (!cone.asMatrix) return part;
  checkSize({ rows: order, columns: order });
  return { ...part, cone: SEMIDEFINITE, rows: cone.asMatrix.matrixOf(rows, ZERO) };
}

/** sign·x[variable] + constant ≤ 0 */
export interface Bound {
  readonly row: number;
  readonly variable: number;
  readonly sign: number;
  readonly name: string;
}

/** The index sets of the diagonal blocks that a symmetric matrix falls into, in any order of its rows. */
function diagonalBlocks({ node, rows }: Output, canBeNonzero: Uint8Array): number[][] {
  const n = node.rows;
  const isTaken = new Uint8Array(n);
  const found: number[][] = [];
  for (let first = 0; first < n; first++) {
    if (isTaken[first]) continue;
    isTaken[first] = 1;
    const block = [first];
    for (const i of block) {
      for (let j = first + 1; j < n; j++) {
        if (isTaken[j] || !canBeNonzero[rows[i * n + j]]) continue;
        isTaken[j] = 1;
        block.push(j);
      }
    }
    found.push(block.sort((a, b) => a - b));
  }
  return found;
}

/** The rows of a model, sorted by how the solvers take them. */
export class Layout {
  readonly inequalities: Part[] = [];
  readonly equalities: Part[] = [];
  readonly linearEqualities: number[] = [];
  readonly bounds: Bound[] = [];
  /** Rows that no variable enters. The solvers never see them. */
  readonly constant: { output: Output; part: Part }[] = [];

  /** `neverBounded` has the entries of the unknowns whose limits are to stay inequalities. */
  constructor(
    private readonly store: Store,
    private readonly neverBounded: ReadonlySet<number>,
    outputs: readonly Output[],
  ) {
    for (const output of outputs) {
      const { relation, offset, terms } = output;
      if (typeof relation === "object") this.addCones(output, relation);
      else if (relation === "<<") this.addRows(output, this.addMatrices(output));
      else
        this.addRows(
          output,
          terms.starts.subarray(1).map((_, r) => offset + r),
        );
    }
  }

  private addCones({ node, name, role, rows }: Output, cone: Cone): void {
    const order = node.columns;
    for (let at = 0; at < rows.length; at += order) {
      this.inequalities.push({ cone, order, name, affine: node.degree <= 1, role, rows: rows.slice(at, at + order) });
    }
  }

  private addRows(output: Output, rows: Iterable<number>): void {
    const { relation, node, name, role } = output;
    const { derivatives } = this.store;
    const affine = node.degree <= 1;
    const general: number[] = [];
    const constant: number[] = [];
    for (const row of rows) {
      if (this.hasNoLimit(output, row)) continue;
      // A domain is never a bound, since an iterate may lie on a bound.
      const sign = relation === "<=" && role !== "domain" ? this.boundSign(output, row) : 0;
      if (derivatives.length(row) === 0) constant.push(row);
      else if (relation === "==" && affine) this.linearEqualities.push(row);
      else if (sign === 0) general.push(row);
      else this.bounds.push({ row, variable: derivatives.variables[derivatives.first[row]], sign, name });
    }
    if (constant.length > 0) this.constant.push({ output, part: vectorPart(name, true, constant) });
    if (general.length > 0)
      this[relation === "==" ? "equalities" : "inequalities"].push(vectorPart(name, affine, general, role));
  }

  /** Adds the diagonal blocks of a matrix inequality, and returns the rows of those that are single entries. */
  private addMatrices(output: Output): number[] {
    const { derivatives, canBeNonzero } = this.store;
    const { node, name, role } = output;
    const singles: number[] = [];
    for (const block of diagonalBlocks(output, canBeNonzero)) {
      const order = block.length;
      const rows = new Int32Array(order * order);
      for (let i = 0; i < order; i++) {
        for (let j = 0; j < order; j++) rows[i * order + j] = output.rows[block[i] * node.rows + block[j]];
      }
      const part: Part = { cone: SEMIDEFINITE, order, name, affine: node.degree <= 1, role, rows };
      if (order === 1) singles.push(rows[0]);
      else if (rows.some((row) => derivatives.length(row) > 0)) this.inequalities.push(part);
      else this.constant.push({ output, part });
    }
    return singles;
  }

  private hasNoLimit({ terms: { starts, sources }, offset }: Output, row: number): boolean {
    for (let t = starts[row - offset]; t < starts[row - offset + 1]; t++) {
      if (this.store.canBeNonzero[sources[t]] === INFINITE) return true;
    }
    return false;
  }

  /** The sign of the variable in a row that is ± one unknown, plus constants; otherwise 0. */
  private boundSign({ terms: { starts, sources, factors }, offset }: Output, row: number): number {
    let sign = 0;
    for (let t = starts[row - offset]; t < starts[row - offset + 1]; t++) {
      if (this.store.levels[sources[t]] > 0 || this.neverBounded.has(sources[t])) return 0;
      if (sources[t] > this.store.unknowns) continue;
      if (sign !== 0 || Math.abs(factors[t]) !== 1) return 0;
      sign = factors[t];
    }
    return sign;
  }
}
