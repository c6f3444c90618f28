// Carries multipliers between the model's constraints and a solver's, by way of one number for each row of the tape.
// A nonlinear program has some blocks as matrices, though their rows are those of their own cones.
import { toPlainValue } from "../../cones/values";
import { gather } from "../../core/sparse-algebra";
import type { PlainValue, Result, Value } from "../../core/types";
import { toList } from "../../core/vectors";
import type { Compiled } from "../compile/compiled";
import type { Output, Stack } from "../compile/layout";
import { boundLimits } from "../compile/problems";
import type { ModelConstraint } from "../constraint";
import { flatMultiplier } from "../convex/multipliers";
import { toPlain } from "../kinds";

type SolverMultipliers = Pick<
  Result,
  "multipliers" | "equalityMultipliers" | "linearEqualityMultipliers" | "boundMultipliers"
>;

/** A symmetric equality keeps one row for two entries, which share its multiplier. */
const shareOf = ({ relation, isSymmetric, node }: Output, entry: number): number =>
  relation === "==" && isSymmetric && entry % (node.rows + 1) !== 0 ? 0.5 : 1;

/** The multiplier of a variable's bound goes to the tightest of the rows that bound it, in equal parts. */
function shareBounds(
  compiled: Compiled,
  { lower, upper }: NonNullable<Result["boundMultipliers"]>,
  byRow: Float64Array,
): void {
  const limits = boundLimits(compiled);
  const tightest = new Map<number, { limit: number; multiplier: number; rows: number[] }>();
  for (const [b, { row, variable, sign }] of compiled.layout.bounds.entries()) {
    const [side, limit] = [sign * (variable + 1), sign * limits[b]];
    const known = tightest.get(side);
    if (known?.limit === limit) known.rows.push(row);
    else if (!known || limit < known.limit) {
      tightest.set(side, { limit, multiplier: (sign > 0 ? upper : lower)[variable], rows: [row] });
    }
  }
  for (const { multiplier, rows } of tightest.values()) for (const row of rows) byRow[row] = multiplier / rows.length;
}

/** From the multipliers of the model's constraints. A conic program takes bounds as one more block. */
export function solverMultipliers(compiled: Compiled, isConic: boolean, given: readonly Value[]): SolverMultipliers {
  const { equalities, layout, outputs, store } = compiled;
  const byRow = new Float64Array(store.values.length);
  for (const [c, entries] of given.map(flatMultiplier).entries()) {
    for (let e = 0; e < entries.length; e++) byRow[outputs[c].rows[e]] = entries[e] / shareOf(outputs[c], e);
  }
  const plain = ({ blocks, rows }: Stack): PlainValue[] => {
    const flat = gather(byRow, rows);
    return blocks.map((block) => toPlainValue(flat, block));
  };
  const own: SolverMultipliers = { multipliers: plain(isConic ? compiled.withBounds : compiled.inequalities) };
  for (const [b, { cone, rows }] of layout.inequalities.entries()) {
    if (!isConic && cone.asMatrix) own.multipliers[b] = cone.asMatrix.apply(toList(gather(byRow, rows)));
  }
  if (equalities.blocks.length > 0) own.equalityMultipliers = plain(equalities);
  if (layout.linearEqualities.length > 0) {
    own.linearEqualityMultipliers = toList(gather(byRow, layout.linearEqualities));
  }
  if (isConic || layout.bounds.length === 0) return own;
  const [lower, upper] = [0, 1].map(() => new Array<number>(store.x.length).fill(0));
  for (const { row, variable, sign } of layout.bounds) (sign > 0 ? upper : lower)[variable] += byRow[row];
  return { ...own, boundMultipliers: { lower, upper } };
}

/** The way back. */
export function modelMultipliers(
  compiled: Compiled,
  isConic: boolean,
  { multipliers, equalityMultipliers, linearEqualityMultipliers, boundMultipliers }: SolverMultipliers,
  constraints: readonly ModelConstraint[],
): PlainValue[] {
  const { equalities, layout, outputs, store } = compiled;
  const byRow = new Float64Array(store.values.length);
  const scatter = (values: readonly PlainValue[], rows: ArrayLike<number>): void => {
    let position = 0;
    const visit = (value: PlainValue | readonly PlainValue[]): void => {
      if (typeof value === "number") byRow[rows[position++]] = value;
      else for (const part of value) visit(part);
    };
    visit(values);
  };
  scatter(multipliers, (isConic ? compiled.withBounds : compiled.inequalities).rows);
  for (const [b, { cone, rows }] of layout.inequalities.entries()) {
    if (!isConic && cone.asMatrix) scatter(cone.asMatrix.invert((multipliers[b] ?? []) as number[][]), rows);
  }
  scatter(equalityMultipliers ?? [], equalities.rows);
  scatter(linearEqualityMultipliers ?? [], layout.linearEqualities);
  if (boundMultipliers) shareBounds(compiled, boundMultipliers, byRow);
  return constraints.map(({ node, kind }, c) => {
    const entries = gather(byRow, outputs[c].rows);
    for (let e = 0; e < entries.length; e++) entries[e] *= shareOf(outputs[c], e);
    return toPlain(entries, node, kind);
  });
}
