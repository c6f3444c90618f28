// The Newton system of an iterate, through the interfaces of the cone and of the KKT solver.
import { larger, smaller } from "../arrays";
import { scaleAt } from "../cone/scaling";
import { assembleKkt, expectEqualities, factorKkt, solveKkt } from "../kkt/kkt";
import { MOST_REGULARISATION, REGULARISATION_GROWTH } from "../kkt/system";
import { Point } from "./iterate";
import { BEST_ACCURACY, DAMPING, FORCING_TERM, Start } from "./settings";
import { Workspace } from "./workspace";

/** Tells the solver the natural units, and the equalities. */
export function prepareNewton(w: Workspace): void {
  const unit = w.units.variable;
  for (let i = 0; i < w.problem.n; i++) w.kkt.system.curvature[i] = w.units.objective / (unit[i] * unit[i]);
  expectEqualities(w.kkt, w.problem.b);
}

/** False if no regularisation helps. */
export function factorNewton(w: Workspace): bool {
  const system = w.kkt.system;
  const mu = w.residuals.complementarity / (w.problem.cone.degree as f64);
  if (!scaleAt(w.iterate.slackCone, w.scaling, mu, w.work)) return false;
  assembleKkt(w.kkt, w.scaling.right, w.scaling.left);
  const damping = w.settings.start === Start.Damped ? (DAMPING * w.residuals.complementarity) / w.units.objective : 0;
  for (let i = 0; i < system.n; i++) system.shifts[i] = damping * system.curvature[i];
  for (; system.regularisation <= MOST_REGULARISATION; system.regularisation *= REGULARISATION_GROWTH) {
    if (factorKkt(w.kkt)) return true;
  }
  return false;
}

/** On entry x and lambda hold the right-hand side. */
export function solveNewton(w: Workspace, direction: Point): void {
  const error = smaller(w.residuals.error * w.settings.feasibility, 1);
  solveKkt(w.kkt, direction.x, direction.lambda, larger(FORCING_TERM * error, BEST_ACCURACY));
}
