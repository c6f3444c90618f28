import { type Coefficients, layOut } from "../../core/blocks";
import type { ConstraintBlock } from "../../problem/smooth-problem";
import { entryCount, range } from "../graph/node";
import type { Derivatives } from "../tape/derivatives";
import { type LinearStep, VariableStep } from "../tape/linear-steps";
import type { Lowering } from "../tape/lower";
import { INFINITE, type Store } from "../tape/store";
import type { Requirement } from "./prepared";

/** A requirement on the tape. A "row" is an entry of the tape that must be ≤ 0 or = 0, or is part of a matrix ⪯ 0. */
export interface Output extends Requirement {
  readonly step: LinearStep;
  /** For each entry of the requirement, its row. Both triangles of a symmetric one have the same rows. */
  readonly rows: Int32Array;
  readonly isSymmetric: boolean;
}

export function addOutput(lowering: Lowering, requirement: Requirement, isSymmetric: boolean): Output {
  const { node } = requirement;
  const entries = range(entryCount(node)).filter((e) => !isSymmetric || e % node.columns <= e / node.columns);
  const step = lowering.output(node, entries);
  const rows = new Int32Array(entryCount(node));
  for (const [r, e] of entries.entries()) {
    rows[e] = step.out.offset + r;
    if (isSymmetric) rows[(e % node.columns) * node.columns + Math.floor(e / node.columns)] = rows[e];
  }
  return { ...requirement, step, rows, isSymmetric };
}

/** Blocks, and for each position of their flat array its row. */
export interface Stack {
  readonly blocks: readonly ConstraintBlock[];
  readonly rows: Int32Array;
}

export type Part = Omit<ConstraintBlock, "offset"> & { rows: ArrayLike<number> };

export function stack(parts: readonly Part[]): Stack {
  const blocks = layOut(parts.map(({ kind, order, name, affine }) => ({ kind, order, name, affine })));
  const rows = new Int32Array(parts.reduce((sum, part) => sum + part.rows.length, 0));
  for (const [b, part] of parts.entries()) rows.set(part.rows, blocks[b].offset);
  return { blocks, rows };
}

export function vectorPart(name: string, affine: boolean, rows: ArrayLike<number>): Part {
  return { kind: rows.length === 1 ? "scalar" : "vector", order: rows.length, name, affine, rows };
}

/** sign·x[variable] + constant ≤ 0 */
export interface Bound {
  readonly row: number;
  readonly variable: number;
  readonly sign: number;
  readonly name: string;
}

/** The rows of a model, sorted by how the solvers take them. */
export interface Layout {
  readonly inequalities: Part[];
  readonly equalities: Part[];
  readonly linearEqualities: number[];
  readonly bounds: Bound[];
  /** Rows that no variable enters. The solvers never see them. */
  readonly constant: { output: Output; rows: ArrayLike<number> }[];
}

export function termsOf({ terms, out }: LinearStep, row: number): number[] {
  const start = terms.starts[row - out.offset];
  return range(terms.starts[row - out.offset + 1] - start).map((t) => start + t);
}

/** The sign of the variable in a row that is ± one entry of a variable, plus constants; otherwise 0. */
function boundSign(output: LinearStep, row: number, lowering: Lowering): number {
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

/** The outputs past `userCount` are domains. They are never bounds, since an iterate may lie on a bound. */
export function sortRows(
  outputs: readonly Output[],
  userCount: number,
  lowering: Lowering,
  { derivatives, canBeNonzero }: Store,
): Layout {
  const layout: Layout = { inequalities: [], equalities: [], linearEqualities: [], bounds: [], constant: [] };
  const isConstant = (row: number): boolean => derivatives.length(row) === 0;
  for (const [index, output] of outputs.entries()) {
    const { relation, node, name, step, rows } = output;
    const affine = node.degree <= 1;
    if (relation === "<<" && node.rows > 1) {
      if (rows.every(isConstant)) layout.constant.push({ output, rows });
      else layout.inequalities.push({ kind: "matrix", order: node.rows, name, affine, rows });
      continue;
    }
    const [general, constant]: number[][] = [[], []];
    for (let row = step.out.offset; row < step.out.offset + step.out.rows; row++) {
      if (termsOf(step, row).some((t) => canBeNonzero[step.terms.sources[t]] === INFINITE)) continue;
      const sign = relation === "<=" && index < userCount ? boundSign(step, row, lowering) : 0;
      if (isConstant(row)) constant.push(row);
      else if (relation === "==" && affine) layout.linearEqualities.push(row);
      else if (sign !== 0)
        layout.bounds.push({ row, variable: derivatives.variables[derivatives.first[row]], sign, name });
      else general.push(row);
    }
    if (constant.length > 0) layout.constant.push({ output, rows: constant });
    if (general.length > 0)
      layout[relation === "==" ? "equalities" : "inequalities"].push(vectorPart(name, affine, general));
  }
  return layout;
}

/** The derivatives of a stack, by variable. The pattern is found once; `refresh` copies the values from the tape. */
export class StackJacobian {
  private readonly coefficients: Coefficients;
  private readonly sources: Int32Array;

  constructor(
    { blocks, rows }: Stack,
    private readonly derivatives: Derivatives,
  ) {
    const { first, end, variables, unknowns } = derivatives;
    const forEachDerivative = (visit: (position: number, source: number) => void): void => {
      for (const { kind, order, offset } of blocks) {
        for (let i = 0; i < order; i++) {
          const start = offset + (kind === "matrix" ? i * order : i);
          for (let position = start; position <= start + (kind === "matrix" ? i : 0); position++) {
            for (let p = first[rows[position]]; p < end[rows[position]]; p++) visit(position, p);
          }
        }
      }
    };
    const starts = new Int32Array(unknowns + 1);
    forEachDerivative((_, source) => starts[variables[source] + 1]++);
    for (let v = 0; v < unknowns; v++) starts[v + 1] += starts[v];
    const next = starts.slice();
    const positions = new Int32Array(starts[unknowns]);
    this.sources = new Int32Array(positions.length);
    forEachDerivative((position, source) => {
      const k = next[variables[source]]++;
      positions[k] = position;
      this.sources[k] = source;
    });
    this.coefficients = { starts, positions, values: new Float64Array(positions.length) };
  }

  refresh(): Coefficients {
    const { sources, coefficients } = this;
    const [to, from] = [coefficients.values, this.derivatives.values];
    for (let k = 0; k < sources.length; k++) to[k] = from[sources[k]];
    return coefficients;
  }
}
