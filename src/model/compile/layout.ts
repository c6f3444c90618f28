import type { Block } from "../../core/blocks";
import type { ConicBlock } from "../../program/conic";
import { checkSize, entryCount, range } from "../graph/node";
import { type LinearStep, VariableStep } from "../tape/linear-steps";
import type { Lowering } from "../tape/lower";
import { INFINITE, type Store, ZERO } from "../tape/store";
import type { Requirement } from "./prepared";

/** A requirement on the tape. A "row" is an entry of the tape that must be ≤ 0 or = 0, or is part of a matrix ⪯ 0. */
export interface Output extends Requirement {
  readonly relation: Exclude<Requirement["relation"], "second-order">;
  /** Its relation ≤ is the order of the second-order cone. */
  readonly isSecondOrder: boolean;
  readonly step: LinearStep;
  /** For each entry of the requirement, its row. Both triangles of a symmetric one have the same rows. */
  readonly rows: Int32Array;
  readonly isSymmetric: boolean;
}

export function addOutput(lowering: Lowering, requirement: Requirement, isSymmetric: boolean): Output {
  const { node, relation } = requirement;
  const entries = range(entryCount(node)).filter((e) => !isSymmetric || e % node.columns <= e / node.columns);
  const step = lowering.output(node, entries);
  const rows = new Int32Array(entryCount(node));
  for (const [r, e] of entries.entries()) {
    rows[e] = step.out.offset + r;
    if (isSymmetric) rows[(e % node.columns) * node.columns + Math.floor(e / node.columns)] = rows[e];
  }
  const isSecondOrder = relation === "second-order";
  return { ...requirement, relation: isSecondOrder ? "<=" : relation, isSecondOrder, step, rows, isSymmetric };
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
  const blocks = parts.map(({ kind, order, name, affine, role, rows: own }) => {
    rows.set(own, offset);
    offset += own.length;
    return { kind, order, offset: offset - own.length, name, affine, role };
  });
  return { blocks, rows };
}

export function vectorPart(name: string, affine: boolean, rows: ArrayLike<number>, role?: Part["role"]): Part {
  return { kind: rows.length === 1 ? "scalar" : "vector", order: rows.length, name, affine, role, rows };
}

/** g₀ + ‖g‖ ≤ 0 is [g₀, gᵀ; g, g₀·I] ⪯ 0. */
export function asArrow(part: Part): Part {
  const { kind, order, rows } = part;
  if (kind !== "second-order") return part;
  checkSize({ rows: order, columns: order });
  const arrow = new Int32Array(order * order).fill(ZERO);
  for (let i = 0; i < order; i++) {
    arrow[i] = arrow[i * order] = rows[i];
    arrow[i * order + i] = rows[0];
  }
  return { ...part, kind: "matrix", rows: arrow };
}

/** sign·x[variable] + constant ≤ 0 */
export interface Bound {
  readonly row: number;
  readonly variable: number;
  readonly sign: number;
  readonly name: string;
}

export function termsOf({ terms, out }: LinearStep, row: number): number[] {
  const start = terms.starts[row - out.offset];
  return range(terms.starts[row - out.offset + 1] - start).map((t) => start + t);
}

/** The sign of the variable in a row that is ± one entry of a variable, plus constants; otherwise 0. */
export function boundSign(output: LinearStep, row: number, lowering: Lowering): number {
  const { terms } = output;
  let sign = 0;
  for (const t of termsOf(output, row)) {
    const { step } = lowering.slotAt(terms.sources[t]);
    if (!step) continue;
    if (sign !== 0 || !(step instanceof VariableStep) || Math.abs(terms.factors[t]) !== 1) return 0;
    sign = terms.factors[t];
  }
  return sign;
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

  /** `boundSignOf` is 0 for a row that is not a bound. */
  add(output: Output, store: Store, boundSignOf: (row: number) => number): void {
    const { relation, node, name, step, role } = output;
    const { derivatives, canBeNonzero } = store;
    const affine = node.degree <= 1;
    if (output.isSecondOrder) {
      for (let at = 0; at < output.rows.length; at += node.columns) {
        const part = vectorPart(name, affine, output.rows.subarray(at, at + node.columns), role);
        this.inequalities.push(node.columns === 1 ? part : { ...part, kind: "second-order" });
      }
      return;
    }
    const entries =
      relation === "<<" ? this.addMatrices(output, store) : range(step.out.rows).map((r) => step.out.offset + r);
    const [general, constant]: number[][] = [[], []];
    for (const row of entries) {
      const hasNoLimit = termsOf(step, row).some((t) => canBeNonzero[step.terms.sources[t]] === INFINITE);
      if (hasNoLimit) continue;
      const sign = relation === "<=" ? boundSignOf(row) : 0;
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
  private addMatrices(output: Output, { derivatives, canBeNonzero }: Store): number[] {
    const { node, name, role } = output;
    const singles: number[] = [];
    for (const block of diagonalBlocks(output, canBeNonzero)) {
      const order = block.length;
      const rows = new Int32Array(order * order).map(
        (_, e) => output.rows[block[Math.floor(e / order)] * node.rows + block[e % order]],
      );
      const part: Part = { kind: "matrix", order, name, affine: node.degree <= 1, role, rows };
      if (order === 1) singles.push(rows[0]);
      else if (rows.some((row) => derivatives.length(row) > 0)) this.inequalities.push(part);
      else this.constant.push({ output, part });
    }
    return singles;
  }
}
