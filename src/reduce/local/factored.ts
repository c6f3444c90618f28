// A subproblem in the variables and the intermediates of factored derivatives, where each coefficient is sparse. The
// scaled step u gets further unknowns v = J·u, with the rows of J scaled to length 1.
import type { Coefficients } from "../../core/coefficients";
import { dot } from "../../core/vectors";
import { solveQsdp } from "../../kernel/qsdp";
import type { Qsdp, QsdpOutcome, QsdpPoint, QsdpSettings } from "../../kernel/qsdp-types";
import { CoefficientBuilder } from "../../program/coefficient-builder";
import type { Factored } from "../../program/structure";
import { normalise, widened } from "./affine-space";
import type { Iterate } from "./iterate";

/** As the linearisation scales them, for these units of x and of the intermediates. */
function scaledCoefficients(
  { stacked, linear, point }: Iterate,
  factored: Factored,
  units: Float64Array,
): Coefficients {
  const { starts, positions, values } = factored.jacobian(point.x);
  const { bounds, boundRows, layout } = stacked;
  const out = new CoefficientBuilder(units.length, values.length + bounds.length);
  const add = (at: number, slope: number): void =>
    out.add(at, slope * linear.factors[layout.rowOf[at]] * linear.factors[layout.columnOf[at]]);
  for (let i = 0, b = 0; i < units.length; out.endVariable(i++)) {
    for (let k = starts[i]; k < starts[i + 1]; k++) add(positions[k], values[k] * units[i]);
    for (; bounds[b]?.variable === i; b++) add(boundRows.offset + b, bounds[b].sign * units[i]);
  }
  return out;
}

/** `solveQsdp` for a subproblem at this iterate, whose coefficients are those of its linearisation. */
export function solveFactored(iterate: Iterate, qsdp: Qsdp, settings: QsdpSettings, answer: QsdpPoint): QsdpOutcome {
  const { kernel, program, n, layout } = iterate.stacked;
  const factored = program.structure?.factored;
  // Without a matrix inequality there is no Schur complement to save on.
  if (!factored || layout.length === layout.rows) return solveQsdp(kernel, qsdp, settings, answer);
  const { H, equalities } = qsdp;
  const [m, p] = [factored.count, answer.lambda.length];
  const width = n + m;
  const padded = (vector: ArrayLike<number>, length: number): Float64Array => widened(vector, vector.length, 1, length);

  const chain = factored.chain(iterate.point.x);
  const J = new Float64Array(m * n);
  const units = padded(iterate.units, width);
  for (let k = 0; k < m; k++) {
    for (let t = chain.starts[k]; t < chain.starts[k + 1]; t++)
      J[k * n + chain.indices[t]] = chain.values[t] * units[chain.indices[t]];
  }
  units.set(normalise(J, n), n);
  const coefficients = scaledCoefficients(iterate, factored, units);
  const A = widened(equalities?.A.subarray(0, p * n) ?? [], n, p + m, width);
  const point = { x: padded(answer.x, width), M: answer.M, lambda: padded(answer.lambda, p + m) };
  const { starts, positions, values } = coefficients;
  for (let k = 0; k < m; k++) {
    const row = J.subarray(k * n, (k + 1) * n);
    A.set(row, (p + k) * width);
    A[(p + k) * width + n + k] = -1;
    // A warm start meets the new equality, and is stationary in vₖ.
    point.x[n + k] = dot(row, answer.x);
    for (let t = starts[n + k]; t < starts[n + k + 1]; t++) {
      const at = positions[t];
      point.lambda[p + k] += (layout.rowOf[at] === layout.columnOf[at] ? 1 : 2) * values[t] * answer.M[at];
    }
  }
  const extended = {
    ...qsdp,
    c: padded(qsdp.c, width),
    H: H && widened(H, n, width, width),
    coefficients,
    equalities: { A, b: padded(equalities?.b ?? [], p + m) },
  };
  const outcome = solveQsdp(kernel, extended, settings, point);
  answer.x.set(point.x.subarray(0, n));
  answer.lambda.set(point.lambda.subarray(0, p));
  return outcome;
}
