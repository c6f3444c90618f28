// H∞ and decay-rate design as a bilinear model in the gain and a Lyapunov matrix. A step costs n⁶, but the barrier of its first steps
// smooths poor local minima away, so on small plants it finds lower ones than the peaks do.
import { blocks, constant, eye, variable } from "../model/builders";
import type { Expression } from "../model/expression";
import { Model } from "../model/model";
import { asReduction } from "../solve/design";
import type { Dense } from "../systems/dense";
import { balancedStates } from "../systems/gramians";
import { normOf } from "../systems/norms";
import { closeLoop, type System } from "../systems/plant";
import { abscissa, modulus, polesOf, Schur } from "../systems/schur";
import { certificates, inequality } from "./certificate";
import type { GainProgram } from "./gain-program";

/** A start lies this share of its size, or of the room between its bounds, inside them. */
const CLEARANCE = 1e-5;
/** The first P proves 1 + room/2 times the norm, and the first bound is 1 + room times it. A refinement starts close. */
const ROOM = { start: 3, refinement: 0.01 };
/** A first bound on the abscissa lies at least this share of the fastest pole above it. */
const LEAST_SHIFT = 1e-2;

type Certificate = { P: Dense | undefined; bound: number };
type Unknowns = Record<"P" | "K", Expression<"matrix">> & { bound: Expression<"scalar"> };

function changeStates(system: System, T: Dense, inverse: Dense): System {
  const inputs = { B1: inverse.times(system.B1), B: inverse.times(system.B) };
  return { ...system, ...inputs, A: inverse.times(system.A).times(T), C1: system.C1.times(T), C: system.C.times(T) };
}

/** An inequality G ⪯ 0 for each objective, and a point where it holds strictly. Both are in states that balance the loop. */
type Formulation = (system: System, gain: Dense, unknowns: Unknowns, room: number) => [Expression[], Certificate];

const closed = (open: Dense, left: Dense, K: Unknowns["K"], right: Dense): Expression<"matrix"> =>
  constant(left.toRows()).times(K).times(right.toRows()).plus(open.toRows());

const boundedReal: Formulation = (given, gain, { P, bound, K }, room) => {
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
  const norm = normOf("hinf", loop, false);
  const isInside = (X: Dense): boolean =>
    X.isDefinite() &&
    inequality("hinf", loop, false, X, (1 + room) * norm, -1)
      .scaled(-1)
      .isDefinite();
  return [
    [G],
    { P: certificates("hinf", loop, false)((1 + room / 2) * norm).find(isInside), bound: (1 + room) * norm },
  ];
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

/** The model that starts at a stabilising point of the gains' program; nothing if rounding leaves no P to start with. */
export function bilinearForm(
  gains: GainProgram,
  x: Float64Array,
  isDecay: boolean,
  isRefinement: boolean,
): ReturnType<typeof asReduction> | undefined {
  const { system, lower, upper } = gains;
  const { A } = system;
  const gain = gains.gainAt(x).map((value, i, j) => {
    const clearance = CLEARANCE * Math.min(upper.at(i, j) - lower.at(i, j), Math.abs(value) || 1);
    return Math.min(Math.max(value, lower.at(i, j) + clearance), upper.at(i, j) - clearance);
  });
  const [P, bound, K] = [variable(A.rows, A.rows, "symmetric"), variable(), variable(gain.rows, gain.columns)];
  const room = isRefinement ? ROOM.refinement : ROOM.start;
  const [inequalities, first] = (isDecay ? decayRate : boundedReal)(system, gain, { P, bound, K }, room);
  if (!first.P) return undefined;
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
