import { NlsdpError } from "../../core/errors";
import { addProduct, addSymmetricProduct, rowCount, type SparseRows } from "../../core/sparse";
import { entryCount, gather, RowBuilder } from "../../core/sparse-algebra";
import { largestMagnitude, toList } from "../../core/vectors";
import type { Kernel } from "../../kernel/kernel";
import type { ConicProgram } from "../../program/conic";
import { isSemidefinite } from "../../program/convexity";
import type { Compiled } from "./compiled";

/** A factored quadratic that is not convex as it stands is multiplied out, to be judged, up to this many variables. */
const MOST_MULTIPLIED_OUT = 2000;

const NONE = new Float64Array(0);

/**
 * The model as one conic program, if its constraints are affine and its objective is linear or convex quadratic.
 * Intermediates w = J·x that keep H sparse, as in ‖Fᵀx‖², are further variables after x, with their equalities last.
 */
export function toConicProgram(kernel: Kernel, compiled: Compiled): ConicProgram | undefined {
  const { prepared, lagrangian, store, norms } = compiled;
  const { objective, requirements } = prepared;
  if (objective.degree > 2 || norms.length > 0 || requirements.some(({ node }) => node.degree > 1)) return undefined;
  if (objective.degree < 2) return affinePart(compiled, null);
  const origin = new Float64Array(store.unknowns);
  const { factored } = lagrangian;
  if (factored) {
    const H = factored.splitHessian(origin, 1, NONE, NONE).sparse;
    if (isSemidefinite(kernel, H)) return withIntermediates(affinePart(compiled, H), factored.chain(origin));
    if (origin.length > MOST_MULTIPLIED_OUT) return undefined;
  }
  const H = lagrangian.splitHessian(origin, 1, NONE, NONE).sparse;
  if (H.values.every((entry) => entry === 0)) return affinePart(compiled, null);
  return isSemidefinite(kernel, H) ? affinePart(compiled, H) : undefined;
}

function affinePart(compiled: Compiled, H: SparseRows | null): ConicProgram {
  const { withBounds, layout } = compiled;
  const [origin, c] = [0, 1].map(() => new Float64Array(compiled.store.unknowns));
  compiled.gradient(origin, c);
  const offset = compiled.objective(origin);
  const constant = gather(compiled.valuesAt(origin, "inequalities"), withBounds.rows);
  const coefficients = compiled.conicJacobian(origin);
  const equalities = compiled.linearEqualities();
  const numbers = [c, H?.values, constant, coefficients.values, equalities?.A.values, equalities?.b];
  if (!Number.isFinite(offset) || numbers.some((part) => part && !Number.isFinite(largestMagnitude(part)))) {
    throw new NlsdpError("not-finite", "A coefficient of the model is not finite: it overflows, or divides by zero.");
  }
  const rows = layout.linearEqualities;
  return {
    c,
    H,
    offset,
    blocks: withBounds.blocks,
    constant,
    coefficients,
    equalities,
    equalityName: (row) => (row < rows.length ? compiled.nameOf(rows[row]) : "the objective"),
    rowName: (block, row) => (block === layout.inequalities.length ? layout.bounds[row].name : undefined),
  };
}

function withIntermediates(program: ConicProgram, J: SparseRows): ConicProgram {
  const { coefficients, equalities } = program;
  const [n, m, p] = [J.columns, rowCount(J), equalities?.b.length ?? 0];
  const A = new RowBuilder(p + m, entryCount(J) + m);
  for (let r = 0; equalities && r < p; A.endRow()) A.addRow(equalities.A, r++);
  for (let k = 0; k < m; A.endRow()) {
    A.addRow(J, k);
    A.add(n + k++, -1);
  }
  const starts = new Int32Array(n + m + 1).fill(coefficients.starts[n]);
  starts.set(coefficients.starts);
  return {
    ...program,
    c: padded(program.c, n + m),
    coefficients: { ...coefficients, starts },
    equalities: { A: A.finish(n + m), b: padded(equalities?.b ?? [], p + m) },
  };
}

function padded(values: ArrayLike<number>, length: number): Float64Array {
  const out = new Float64Array(length);
  out.set(values);
  return out;
}

/** A start in x, and in the multipliers of the model's own equalities, with what they imply for the intermediates. */
export function extendedStart(
  { c, H, equalities }: ConicProgram,
  x: Float64Array,
  lambda: ArrayLike<number> | undefined,
): { x: number[]; linearEqualityMultipliers: number[] } | undefined {
  if (!H || !equalities || c.length === x.length) return undefined;
  const count = equalities.b.length;
  const first = count - (c.length - x.length);
  const [z, residual, slopes] = [padded(x, c.length), new Float64Array(count), new Float64Array(c.length)];
  addProduct(residual, equalities.A, z);
  z.set(residual.subarray(first), x.length);
  addSymmetricProduct(slopes, H, z);
  const multipliers = padded(lambda ?? [], count);
  multipliers.set(slopes.subarray(x.length), first);
  return { x: toList(z), linearEqualityMultipliers: toList(multipliers) };
}
