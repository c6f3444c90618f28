// The first iterate and the first μ of the general case.
import { addScaled } from "../../core/vectors";
import type { Multipliers } from "../method";
import type { Barrier, Iterate, Linearisation, Point, PrimalDual } from "./barrier";
import { InertiaCorrection } from "./inertia";
import type { Progress } from "./progress";
import { objectiveSize, termSizes } from "./scales";
import { DAMPING, FIRST_GAP, LINE_SEARCH, WARM_START } from "./settings";

/** X + share·diag(sizes) */
function raised({ form }: Barrier, X: Float64Array, share: number, sizes: Float64Array): Float64Array {
  const sum = X.slice();
  for (const at of form.diagonal) sum[at] += share * sizes[at];
  return sum;
}

/** What the curvature of f adds to its size, in the variables whose scale an inequality gives. */
function curvatureSize({ derivatives, form }: Barrier, { x, e }: Point, { units, variables }: Linearisation): number {
  const { starts, indices, values } = derivatives.hessian(
    x,
    1,
    new Float64Array(form.length),
    e.map(() => 0),
  ).sparse;
  let size = 0;
  for (let i = 0; i < x.length; i++) {
    const last = starts[i + 1] - 1;
    if (units[i] > 0 && last >= starts[i] && indices[last] === i)
      size += 0.5 * Math.abs(values[last]) * variables[i] ** 2;
  }
  return size;
}

/** Z is μ·S⁻¹, but smaller where S is at its boundary: a Newton step could otherwise no more than double that slack. */
export function coldStart(barrier: Barrier, point: Point, linear: Linearisation): Iterate | undefined {
  const { x, S, e, f } = point;
  const gradient = barrier.form.gradient(x);
  const size = objectiveSize(gradient, linear.variables) + curvatureSize(barrier, point, linear) || Math.abs(f) || 1;
  barrier.mu = (FIRST_GAP.cold * size) / barrier.order;
  barrier.damping.setAt(x, S, linear.jacobian);
  const inverse = barrier.cone.inverse(raised(barrier, S, DAMPING.leastShare, termSizes(S.length, linear.jacobian, x)));
  if (!inverse || !Number.isFinite(size)) return undefined;
  return { ...point, gradient, Z: inverse.map((entry) => barrier.mu * entry), y: e.map(() => 0) };
}

/** The diagonal matrix of the sizes of the rows of S, whose slack may be zero or negative. */
function slackSizes(barrier: Barrier, x: Float64Array, S: Float64Array): Float64Array {
  const terms = termSizes(S.length, barrier.derivatives.jacobian(x), x);
  const sizes = new Float64Array(S.length);
  for (const at of barrier.form.diagonal) sizes[at] = Math.abs(S[at]) + terms[at] || 1;
  return sizes;
}

/** The slack of a centre near x: S plus μ·Z⁻¹ in the active directions, and more if that is not yet positive definite. */
function shiftedSlack(barrier: Barrier, x: Float64Array, S: Float64Array, Z: Float64Array): Float64Array | undefined {
  const { cone, form, mu } = barrier;
  const sizes = slackSizes(barrier, x, S);
  const shift = cone.inverse(
    raised(
      barrier,
      Z,
      mu / WARM_START.largestShift,
      sizes.map((size) => 1 / size),
    ),
  );
  const shifted = S.map((entry, at) => (shift && at < form.boundsOffset ? entry + mu * shift[at] : entry));
  return cone.shiftedInside(shifted, sizes.fill(0, form.boundsOffset));
}

/**
 * From the solution of a nearby problem to a point near the path, at a small μ. That solution lies on the boundary, or
 * outside. So S is shifted inside, and Newton's steps take the shift away, with the gradient that the multipliers imply.
 */
export function warmStart(
  barrier: Barrier,
  progress: Progress,
  given: Float64Array,
  multipliers: Multipliers,
): Iterate | undefined {
  const { form, cone } = barrier;
  const gradient = form.impliedGradient(given, multipliers);
  const size = objectiveSize(gradient, given) || Math.abs(barrier.evaluate(given)?.f ?? 0);
  const mu = (FIRST_GAP.warm * size) / barrier.order;
  if (!(mu > 0 && mu < Infinity)) return undefined;
  barrier.mu = mu;
  const { Z, y } = form.fromMultipliers(multipliers);
  const x = form.insideBounds(
    given,
    (_, room, b) => 1 / (Z[form.boundsOffset + b] / mu + 1 / (WARM_START.largestShift * room)),
  );
  let S = form.slack(x);
  const shifted = shiftedSlack(barrier, x, S, Z);
  const inverse = shifted && cone.inverse(shifted);
  if (!shifted || !inverse) return undefined;
  const none = y.map(() => 0);
  let at: PrimalDual = { x, S: shifted, e: none, gradient, Z: Z.map((entry, k) => (entry + mu * inverse[k]) / 2), y };
  barrier.damping.setAt(x, shifted, barrier.derivatives.jacobian(x));
  const inertia = new InertiaCorrection();
  for (let steps = 0; ; steps++) {
    const room = S.slice();
    addScaled(room, -WARM_START.slackShare, at.S);
    if (Number.isFinite(cone.logDeterminant(room))) {
      const point = barrier.evaluate(at.x, S);
      return point && { ...at, ...point, gradient: form.gradient(at.x) };
    }
    if (steps === WARM_START.mostSteps || progress.interruption()) break;
    const linear = barrier.linearise(at);
    const system = barrier.assemble(at, linear, size, { weight: Number(Number.isFinite(cone.logDeterminant(S))) });
    if (!system || !inertia.factor(system, barrier.metric(linear), WARM_START.proximity)) break;
    const shift = at.S.slice();
    addScaled(shift, -1, S);
    const { dx } = system.step({ ...barrier.aim(at, linear), shift });
    const primal = system.advance("S", LINE_SEARCH.primalFraction);
    const dual = system.advance("Z", LINE_SEARCH.dualFraction);
    at = { ...at, x: form.moved(at.x, primal.length, dx), S: primal.value, Z: dual.value };
    S = form.slack(at.x);
    progress.search(at.x, primal.length);
  }
  return undefined;
}
