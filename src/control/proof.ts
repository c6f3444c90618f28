// From the designs of a search to a claim that is proved on the user's own plant.
import type { Budget } from "../core/budget";
import type { Design } from "../solve/design";
import type { Dense } from "../systems/dense";
import { GainCurve } from "../systems/gain-curve";
import { h2Bound } from "../systems/norms";
import { closeLoop } from "../systems/plant";
import { isSafelyStable, spectrumOf } from "../systems/spectrum";
import { SchurSystem } from "../systems/state-space";
import { certificates, holds } from "./certificate";
import { hasNoFeedthrough } from "./gain-program";
import type { ControlProblem } from "./problem";

/** Above so many states, P takes longer than the design, and the Hamiltonian test or the poles are the only proof. */
const MOST_STATES_WITH_P = 150;
/** The shares of the cost that a claim gives up in turn, so that P holds strictly. */
const MARGINS = [1e-6, 1e-4, 2e-3, 7e-3];
/** The best decay rate has a multiple pole, close to which no P is well conditioned. */
const DECAY_MARGINS = [...MARGINS, 0.03, 0.3, 0.9];
/** Where no P holds strictly up to the margin of this index, one will do that fails by this on a unit diagonal. */
const [LAST_STRICT, NEARLY] = [2, 2e-5];
/** The share of the spectral abscissa by which two computations of it may differ. */
const POLE_AGREEMENT = 0.1;
/** A design that is better by less than this share is not worth another certificate. */
const SAME_COST = 3e-3;
/** Each iterate that is tried lies this many times further from the end of its descent. */
const BACKTRACKING = 1.4;

/** A design in the user's units, proved there. */
export interface Claim {
  K: Dense;
  P?: Dense;
  /** P's inequality holds with room for rounding. If not, the claim rests on the Hamiltonian test or the poles. */
  isStrict: boolean;
  /** The norm, or minus the decay rate. */
  cost: number;
}

/** The abscissa of the user's A; NaN unless that shows the stability of the balanced one, which huge gains hide. */
function givenAbscissa({ given, balancing, isDecay }: ControlProblem, A: Dense, balanced: Dense): number {
  const spectrum = spectrumOf(balanced, given.Ts > 0);
  const { alpha } = spectrum;
  const own = spectrumOf(A.T, given.Ts > 0).alpha / balancing.rate;
  const agrees = isDecay || Math.max(own, alpha) < -1 || Math.abs(own / alpha - 1) < POLE_AGREEMENT;
  return agrees && isSafelyStable(spectrum) ? own : NaN;
}

/** The gains x, with the least bound on their cost that can be proved. */
export function prove(
  problem: ControlProblem,
  { x, cost }: Pick<Design, "x" | "cost">,
  needsP = problem.states <= MOST_STATES_WITH_P,
): Claim | undefined {
  const { objective, isDecay, given, gains, balancing, floor } = problem;
  const { costUnit, rate } = balancing;
  const [gain, isDiscrete] = [gains.gainAt(x), given.Ts > 0];
  if (!(cost < Infinity) || (objective === "h2" && !isDiscrete && !hasNoFeedthrough(gains.system, gain)))
    return undefined;
  const { K } = balancing.invert({ K: gain });
  const [loop, balanced] = [closeLoop(given, K), gains.loopAt(x)];
  const alpha = givenAbscissa(problem, loop.A, balanced.A);
  const least = Math.max(cost, floor);
  const bounds = (isDecay ? DECAY_MARGINS : MARGINS)
    .map((share, k) => (!isDecay && cost < floor ? floor * 10 ** k : least + share * Math.abs(least)))
    .filter((bound) => alpha < 0 && (!isDecay || (bound >= alpha && bound < 0)));
  if (bounds.length === 0) return undefined;
  // Without a strict P, the norm in the user's own states has to agree with the balanced one.
  const agrees = (bound: number): boolean =>
    objective !== "hinf" || new GainCurve(new SchurSystem(loop, isDiscrete)).highest <= bound * costUnit;
  if (!needsP) {
    const bound = bounds.find(agrees);
    return bound === undefined ? undefined : { K, cost: bound * costUnit, isStrict: false };
  }
  const candidates = certificates(objective, balanced, isDiscrete);
  let rounded: Claim | undefined;
  for (const [k, bound] of bounds.entries()) {
    for (const found of candidates(bound)) {
      const { P = found } = balancing.invert({ K: gain, P: found });
      const certificate = { K, P, bound: bound * (isDecay ? rate : costUnit) };
      const claim = { K, P, cost: objective === "h2" ? h2Bound(loop, isDiscrete, P) : bound * costUnit };
      if (holds(objective, given, certificate)) return { ...claim, isStrict: true };
      if (!rounded && k > 0 && holds(objective, given, certificate, NEARLY) && agrees(bound))
        rounded = { ...claim, isStrict: false };
    }
    if (rounded && k >= LAST_STRICT) break;
  }
  return rounded;
}

/** Huge gains can spoil a certificate by rounding. The best that can be proved then lie on the way to them, or in another descent. */
export function bestProvable(problem: ControlProblem, designs: readonly Design[], budget: Budget): Claim | undefined {
  let best: Claim | undefined;
  for (const { trail } of designs) {
    for (let back = 1; back <= trail.length && !budget.outOfTime(); back = Math.ceil(BACKTRACKING * back)) {
      const x = trail[trail.length - back];
      const cost = problem.costAt(x);
      if (best && (cost + SAME_COST * Math.abs(cost)) * problem.balancing.costUnit >= best.cost) break;
      const claim = prove(problem, { x, cost });
      if (claim && !(best && best.cost < claim.cost)) best = claim;
    }
  }
  for (const design of designs) best ??= prove(problem, design, false);
  return best;
}
