import type { MatrixForm } from "../../cones/cone";
import { toPlainValue } from "../../cones/values";
import { gather } from "../../core/sparse-algebra";
import type { PlainValue, Result } from "../../core/types";
import { toList } from "../../core/vectors";
import type { Compiled } from "../compile/compiled";
import type { Output, Stack } from "../compile/layout";
import { boundLimits } from "../compile/problems";
import type { ModelConstraint } from "../constraint";
import { flatMultiplier } from "../convex/multipliers";
import { toPlain } from "../kinds";
import type { WarmStart } from "./written";

type SolverMultipliers = Pick<
  Result,
  "multipliers" | "equalityMultipliers" | "linearEqualityMultipliers" | "boundMultipliers"
>;

/** A symmetric equality keeps one row for two entries, which share its multiplier. */
const shareOf = ({ relation, isSymmetric, node }: Output, entry: number): number =>
  relation === "==" && isSymmetric && entry % (node.rows + 1) !== 0 ? 0.5 : 1;

/** Carries multipliers between the user's constraints and a solver's, by way of one number for each row of the tape. */
export class Multipliers {
  private readonly byRow: Float64Array;
  private readonly inequalities: Stack;

  /** An SDP takes bounds as one more block. */
  constructor(
    private readonly compiled: Compiled,
    private readonly isSdp: boolean,
  ) {
    this.byRow = new Float64Array(compiled.store.values.length);
    this.inequalities = isSdp ? compiled.withBounds : compiled.inequalities;
  }

  fromSolver({
    multipliers,
    equalityMultipliers,
    linearEqualityMultipliers,
    boundMultipliers,
  }: SolverMultipliers): this {
    const { equalities, layout } = this.compiled;
    this.scatter(multipliers, this.inequalities.rows);
    this.forEachMatrixForm((form, b, rows) => this.scatter(form.invert((multipliers[b] ?? []) as number[][]), rows));
    this.scatter(equalityMultipliers ?? [], equalities.rows);
    this.scatter(linearEqualityMultipliers ?? [], layout.linearEqualities);
    if (boundMultipliers) this.shareBounds(boundMultipliers);
    return this;
  }

  toSolver(): SolverMultipliers {
    const { equalities, layout, store } = this.compiled;
    const plain = ({ blocks, rows }: Stack): PlainValue[] => {
      const flat = gather(this.byRow, rows);
      return blocks.map((block) => toPlainValue(flat, block));
    };
    const given: SolverMultipliers = { multipliers: plain(this.inequalities) };
    this.forEachMatrixForm((form, b, rows) => {
      given.multipliers[b] = form.apply(toList(gather(this.byRow, rows)));
    });
    if (equalities.blocks.length > 0) given.equalityMultipliers = plain(equalities);
    if (layout.linearEqualities.length > 0) {
      given.linearEqualityMultipliers = toList(gather(this.byRow, layout.linearEqualities));
    }
    if (this.isSdp || layout.bounds.length === 0) return given;
    const [lower, upper] = [0, 1].map(() => new Array<number>(store.x.length).fill(0));
    for (const { row, variable, sign } of layout.bounds) (sign > 0 ? upper : lower)[variable] += this.byRow[row];
    return { ...given, boundMultipliers: { lower, upper } };
  }

  fromUser(multipliers: NonNullable<WarmStart["multipliers"]>): this {
    for (const [c, output] of this.compiled.outputs.slice(0, multipliers.length).entries()) {
      const entries = flatMultiplier(multipliers[c]);
      for (let e = 0; e < output.rows.length; e++) this.byRow[output.rows[e]] = entries[e] / shareOf(output, e);
    }
    return this;
  }

  toUser(constraints: readonly ModelConstraint[]): PlainValue[] {
    return constraints.map(({ node, kind }, c) => {
      const output = this.compiled.outputs[c];
      const entries = gather(this.byRow, output.rows);
      for (let e = 0; e < entries.length; e++) entries[e] *= shareOf(output, e);
      return toPlain(entries, node, kind);
    });
  }

  /** The blocks that a nonlinear program has as matrices, with the rows that they have in their own cones. */
  private forEachMatrixForm(visit: (form: MatrixForm, block: number, rows: ArrayLike<number>) => void): void {
    if (this.isSdp) return;
    for (const [b, { cone, rows }] of this.compiled.layout.inequalities.entries())
      if (cone.asMatrix) visit(cone.asMatrix, b, rows);
  }

  private scatter(values: readonly PlainValue[], rows: ArrayLike<number>): void {
    let position = 0;
    const visit = (value: PlainValue | readonly PlainValue[]): void => {
      if (typeof value === "number") this.byRow[rows[position++]] = value;
      else for (const part of value) visit(part);
    };
    visit(values);
  }

  /** The multiplier of a variable's bound goes to the tightest of the rows that bound it, in equal parts. */
  private shareBounds({ lower, upper }: NonNullable<Result["boundMultipliers"]>): void {
    const limits = boundLimits(this.compiled);
    const tightest = new Map<number, { limit: number; multiplier: number; rows: number[] }>();
    for (const [b, { row, variable, sign }] of this.compiled.layout.bounds.entries()) {
      const [side, limit] = [sign * (variable + 1), sign * limits[b]];
      const known = tightest.get(side);
      if (known?.limit === limit) known.rows.push(row);
      else if (!known || limit < known.limit) {
        tightest.set(side, { limit, multiplier: (sign > 0 ? upper : lower)[variable], rows: [row] });
      }
    }
    for (const { multiplier, rows } of tightest.values())
      for (const row of rows) this.byRow[row] = multiplier / rows.length;
  }
}
