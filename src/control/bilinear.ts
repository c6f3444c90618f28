// H∞ and decay-rate design as a bilinear model in the gain and a Lyapunov matrix. A step costs n⁶, but the barrier of its first steps
// smooths poor local minima away, so on small plants it finds lower ones than the peaks do.
import { blocks, constant, eye, variable } from "../model/builders";
import type { Expression } from "../model/expression";
import { Model } from "../model/model";
import { asReduction } from "../solve/design";
import type { Dense } from "../systems/dense";
import { balancedStates, gramian } from "../systems/gramians";
import { normOf } from "../systems/norms";
import { closeLoop, type System } from "../systems/plant";
import { abscissa, modulus, polesOf, Schur } from "../systems/schur";
import type { StateSpace } from "../systems/state-space";
import { certificates, inequality } from "./certificate";
import type { GainProgram } from "./gain-program";

/** A start lies this share of its size, or of the room between its bounds, inside them. */
const CLEARANCE = 1e-5;
/** The share of ‖C‖² that a first certificate keeps as slack. */
const FIRST_SLACK = 0.01;
/** Doubling a first bound this often spans the range of the doubles' precision. */
const MOST_DOUBLINGS = 60;
/** A refinement starts with its bound this share above the norm. */
const ROOM = 0.01;
/** A first bound on the abscissa lies at least this share of the fastest pole above it. */
const LEAST_SHIFT = 1e-2;

type Certificate = { P: Dense; bound: number };
type Unknowns = Record<"P" | "K", Expression<"matrix">> & { bound: Expression<"scalar"> };

function changeStates(system: System, T: Dense, inverse: Dense): System {
  const inputs = { B1: inverse.times(system.B1), B: inverse.times(system.B) };
  return { ...system, ...inputs, A: inverse.times(system.A).times(T), C1: system.C1.times(T), C: system.C.times(T) };
}

const proves = (loop: StateSpace, P: Dense, bound: number): boolean =>
  P.isDefinite() && inequality("hinf", loop, false, P, bound, -1).scaled(-1).isDefinite();

/** A certificate that lies well inside the set. */
function firstCertificate(loop: StateSpace): Certificate {
  const X = gramian(loop.A, loop.C, FIRST_SLACK);
  let bound = Math.sqrt(X.congruent(loop.B).trace() / X.rows) || 1;
  for (let i = 0, holds = false; i < MOST_DOUBLINGS && !holds; i++, bound *= 2) {
    holds = proves(loop, X.scaled(2 / bound), bound);
  }
  return { P: X.scaled(2 / bound), bound };
}

/** One that proves little more than the norm, from Riccati's equation. */
function tightCertificate(loop: StateSpace): Certificate | undefined {
  const norm = normOf("hinf", loop, false);
  const P = certificates("hinf", loop, false)((1 + ROOM / 2) * norm).find((X) => proves(loop, X, (1 + ROOM) * norm));
  return P && { P, bound: (1 + ROOM) * norm };
}

/** An inequality G ⪯ 0 for each objective, and a point where it holds strictly. Both are in states that balance the loop. */
type Formulation = (system: System, gain: Dense, unknowns: Unknowns, isTight: boolean) => [Expression[], Certificate];

const closed = (open: Dense, left: Dense, K: Unknowns["K"], right: Dense): Expression<"matrix"> =>
  constant(left.toRows()).times(K).times(right.toRows()).plus(open.toRows());

const boundedReal: Formulation = (given, gain, { P, bound, K }, isTight) => {
  const system = changeStates(given, ...balancedStates(closeLoop(given, gain)));
  const { A, B1, B, C1, C, D11, D12, D21 } = system;
  const [PA, PB] = [P.times(closed(A, B, K, C)), P.times(closed(B1, B, K, D21))];
  const [output, D] = [closed(C1, D12, K, C), closed(D11, D12, K, D21)];
  const G = blocks([
    [PA.plus(PA.T), PB, output.T],
    [PB.T, eye(B1.columns).times(bound.neg()), D.T],
    [output, D, eye(C1.rows).times(bound.neg())],
  ]);
  const loop = closeLoop(system, gain);
  return [[G], (isTight && tightCertificate(loop)) || firstCertificate(loop)];
};

/** The inequality is homogeneous in P, so its trace is bounded. */
const decayRate: Formulation = (given, gain, { P, bound, K }) => {
  const loop = closeLoop(given, gain);
  const poles = polesOf(loop.A);
  const shift = abscissa(poles) + Math.max(-abscissa(poles) / 2, LEAST_SHIFT * Math.max(...poles.map(modulus)));
  const system = changeStates(given, ...balancedStates({ ...loop, A: loop.A.shifted(-shift), B: given.B, C: given.C }));
  const { A, B, C } = system;
  const PA = P.times(closed(A, B, K, C).minus(eye(A.rows).times(bound)));
  const X = new Schur(closeLoop(system, gain).A.shifted(-shift)).lyapunov(A.identity());
  return [[PA.plus(PA.T), P.trace().minus(A.rows)], { P: X.scaled(A.rows / 2 / X.trace()), bound: shift }];
};

/** The model that starts at a stabilising point of the gains' program; with `isTight`, close to its norm. */
export function bilinearForm(
  gains: GainProgram,
  x: Float64Array,
  isDecay: boolean,
  isTight: boolean,
): ReturnType<typeof asReduction> {
  const { system, lower, upper } = gains;
  const { A } = system;
  const gain = gains.gainAt(x).map((value, i, j) => {
    const clearance = CLEARANCE * Math.min(upper.at(i, j) - lower.at(i, j), Math.abs(value) || 1);
    return Math.min(Math.max(value, lower.at(i, j) + clearance), upper.at(i, j) - clearance);
  });
  const [P, bound, K] = [variable(A.rows, A.rows, "symmetric"), variable(), variable(gain.rows, gain.columns)];
  const [inequalities, first] = (isDecay ? decayRate : boundedReal)(system, gain, { P, bound, K }, isTight);
  const model = new Model({
    variables: { P, bound, K },
    minimize: bound,
    subjectTo: [...inequalities.map((G) => G.precedes(0)), P.succeeds(0), K.ge(lower.toRows()), K.le(upper.toRows())],
    start: { P: first.P.toRows(), bound: first.bound, K: gain.toRows() },
  });
  const places = model.values({ x: model.startingPoint().map((_, i) => i) });
  const gainAt = (point: Float64Array): Dense => gain.map((_, i, j) => point[places.K[i][j]]);
  return asReduction(A.kernel, model, (point) => gains.pointAt(gainAt(point), point[places.bound]));
}
