// The first iterate and the first μ of the general case.
import { addScaled, dot } from "../../core/vectors";
import type { Multipliers } from "../../program/estimate";
import { curvatureSize, objectiveSize, slackSizes, termSizes } from "../../reduce/scaling/sizes";
import type { Barrier, Iterate, Linearisation, Point, PrimalDual } from "./barrier";
import { InertiaCorrection } from "./inertia";
import type { Progress } from "./progress";
import { DAMPING, FIRST_GAP, LINE_SEARCH, WARM_START } from "./settings";

/** X + share·diag(sizes) */
function raised({ form }: Barrier, X: Float64Array, share: number, sizes: Float64Array): Float64Array {
  const sum = X.slice();
  for (const at of form.diagonal) sum[at] += share * sizes[at];
  return sum;
}

/** Z is μ·S⁻¹, but smaller where S is at its boundary: a Newton step could otherwise no more than double that slack. */
export function coldStart(barrier: Barrier, point: Point, linear: Linearisation): Iterate | undefined {
  const { x, S, e, f } = point;
  const gradient = barrier.form.gradient(x);
  const y = new Float64Array(e.length);
  const H = barrier.derivatives.hessian(x, 1, new Float64Array(S.length), y).sparse;
  const size =
    objectiveSize(gradient, linear.variables) + curvatureSize(H, linear.units, linear.variables, x.length) ||
    Math.abs(f) ||
    1;
  barrier.mu = (FIRST_GAP.cold * size) / barrier.order;
  barrier.damping.setAt(x, S, linear.jacobian);
  const inverse = barrier.cone.inverse(raised(barrier, S, DAMPING.leastShare, termSizes(S.length, linear.jacobian, x)));
  if (!inverse || !Number.isFinite(size)) return undefined;
  return { ...point, gradient, Z: inverse.map((entry) => barrier.mu * entry), y };
}

/** x, with the slack of each active bound raised to that of a centre, μ/z. */
export function offActiveBounds({ form, mu }: Barrier, x: Float64Array, Z: Float64Array): Float64Array {
  return form.insideBounds(
    x,
    (_, room, b) => 1 / (Z[form.boundsOffset + b] / mu + 1 / (WARM_START.largestShift * room)),
  );
}

/** What a centre near x looks like: its S gains μ·Z⁻¹ in the active directions, and more if that is not yet enough. */
function shiftedCentre(barrier: Barrier, given: Float64Array, Z: Float64Array): Pick<Point, "x" | "S"> | undefined {
  const { cone, form, mu } = barrier;
  const x = offActiveBounds(barrier, given, Z);
  const S = form.slack(x);
  const sizes = slackSizes(form.diagonal, S, barrier.derivatives.jacobian(x), x);
  const reciprocals = sizes.map((size) => 1 / size);
  const shift = cone.inverse(raised(barrier, Z, mu / WARM_START.largestShift, reciprocals));
  const shifted = S.map((entry, at) => (shift && at < form.boundsOffset ? entry + mu * shift[at] : entry));
  const inside = cone.shiftedInside(shifted, sizes.fill(0, form.boundsOffset));
  return inside && { x, S: inside };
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
  barrier.mu = (FIRST_GAP.warm * size) / barrier.order;
  if (!(barrier.mu > 0 && barrier.mu < Infinity)) return undefined;
  const { Z, y } = form.fromMultipliers(multipliers);
  let centre = shiftedCentre(barrier, given, Z);
  // Products ZᵢSᵢ that lie far above μ would block the steps.
  const level = centre ? (WARM_START.levelShare * dot(Z, centre.S)) / barrier.order : 0;
  if (level > barrier.mu) {
    barrier.mu = level;
    centre = shiftedCentre(barrier, given, Z);
  }
  const inverse = centre && cone.inverse(centre.S);
  if (!centre || !inverse) return undefined;
  const mean = Z.map((entry, k) => (entry + barrier.mu * inverse[k]) / 2);
  let at: PrimalDual = { ...centre, e: y.map(() => 0), gradient, Z: mean, y };
  let S = form.slack(at.x);
  barrier.damping.setAt(at.x, at.S, barrier.derivatives.jacobian(at.x));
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
    progress.stepOutside(at.x, primal.length);
  }
  return undefined;
}
