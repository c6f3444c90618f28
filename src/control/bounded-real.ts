// H∞ design as a bilinear model in the gain and a Lyapunov matrix. A step costs n⁶, but the barrier of its first steps
// smooths poor local minima away, so on small plants it finds lower ones than the peaks do.
import { type Interruption, type Monitor, PartMonitor, type StepReport } from "../core/monitor";
import type { Stage } from "../core/types";
import { followPath } from "../methods/barrier/index";
import type { Context, Outcome } from "../methods/method";
import type { Dense } from "../methods/peaks/systems/dense";
import type { StateSpace } from "../methods/peaks/systems/state-space";
import { blocks, constant, eye, variable } from "../model/builders";
import { withCompiled } from "../model/compile/compile";
import { toProgram } from "../model/compile/problems";
import type { Expression } from "../model/expression";
import { Model } from "../model/model";
import { inequality } from "./certificate";
import { balancedStates, gramian } from "./gramians";
import { closeLoop, type System } from "./system";
import type { Task } from "./task";

/** The share of ‖C‖² that a first certificate keeps as slack. */
const FIRST_SLACK = 0.01;
/** Doubling a first bound this often spans the range of the doubles' precision. */
const MOST_DOUBLINGS = 60;
/** A start lies this share of its size, or of the room between its bounds, inside them. */
const CLEARANCE = 1e-5;

/** Ends a run when `isDone` says so of a step. */
class Watcher extends PartMonitor {
  private hasEnded = false;

  constructor(
    whole: Monitor,
    private readonly isDone: (x: number[]) => boolean,
  ) {
    super(whole, (report) => report);
  }

  override get needsEveryStep(): boolean {
    return true;
  }

  override interruption(): Interruption | undefined {
    return this.hasEnded ? "stopped" : super.interruption();
  }

  override step(stage: Stage, report: () => StepReport | undefined): void {
    const shown = report();
    this.hasEnded ||= shown !== undefined && this.isDone(shown.x);
    super.step(stage, () => shown);
  }
}

function changeStates(system: System, T: Dense, inverse: Dense): System {
  const inputs = { B1: inverse.times(system.B1), B: inverse.times(system.B) };
  return { ...system, ...inputs, A: inverse.times(system.A).times(T), C1: system.C1.times(T), C: system.C.times(T) };
}

/** A certificate and a bound that hold strictly. */
function firstCertificate(loop: StateSpace): { P: number[][]; bound: number } {
  const X = gramian(loop.A, loop.C, FIRST_SLACK);
  let bound = Math.sqrt(X.congruent(loop.B).trace() / X.rows) || 1;
  for (let i = 0, holds = false; i < MOST_DOUBLINGS && !holds; i++, bound *= 2) {
    holds = inequality("hinf", loop, false, X.scaled(2 / bound), bound, -1)
      .scaled(-1)
      .isDefinite();
  }
  return { P: X.scaled(2 / bound).toRows(), bound };
}

/** Follows the central path of the bounded-real inequality, from a stabilising point of the gains' program. */
export function followBoundedReal(context: Context, { system: given, gains }: Task, x: Float64Array): Outcome {
  const { lower, upper } = gains;
  const gain = gains.gainAt(x).map((value, i, j) => {
    const clearance = CLEARANCE * Math.min(upper.at(i, j) - lower.at(i, j), Math.abs(value) || 1);
    return Math.min(Math.max(value, lower.at(i, j) + clearance), upper.at(i, j) - clearance);
  });
  const system = changeStates(given, ...balancedStates(closeLoop(given, gain)));
  const { A, B1, B, C1, C, D11, D12, D21 } = system;
  const [P, bound, K] = [variable(A.rows, A.rows, "symmetric"), variable(), variable(gain.rows, gain.columns)];
  const close = (open: Dense, left: Dense, right: Dense): Expression<"matrix"> =>
    constant(left.toRows()).times(K).times(right.toRows()).plus(open.toRows());
  const [PA, PB, output, D] = [
    P.times(close(A, B, C)),
    P.times(close(B1, B, D21)),
    close(C1, D12, C),
    close(D11, D12, D21),
  ];
  const G = blocks([
    [PA.plus(PA.T), PB, output.T],
    [PB.T, eye(B1.columns).times(bound.neg()), D.T],
    [output, D, eye(C1.rows).times(bound.neg())],
  ]);
  const limits = ({ data }: Dense, relation: "ge" | "le") => {
    const finite = [...data.keys()].filter((e) => Number.isFinite(data[e]));
    return finite.length > 0
      ? [
          K.T.vec()
            .pick(finite)
            [relation](finite.map((e) => data[e])),
        ]
      : [];
  };
  const model = new Model({
    variables: { P, bound, K },
    minimize: bound,
    subjectTo: [G.precedes(0), P.succeeds(0), ...limits(lower, "ge"), ...limits(upper, "le")],
    start: { ...firstCertificate(closeLoop(system, gain)), K: gain.toRows() },
  });
  const places = model.values({ x: model.startingPoint().map((_, i) => i) });
  const toGains = (point: ArrayLike<number>): Float64Array =>
    gains.pointAt(
      gain.map((_, i, j) => point[places.K[i][j]]),
      point[places.bound],
    );
  // To the barrier `isDone` means phase one, so the caller is told of the steps by the monitor.
  const monitor = new Watcher(context.monitor, (point) => context.isDone?.(toGains(point)) ?? false);
  const found = withCompiled(A.kernel, model, (compiled) =>
    followPath({ kernel: A.kernel, monitor, tolerance: context.tolerance }, toProgram(compiled), {
      x: Float64Array.from(model.startingPoint()),
    }),
  );
  return { x: toGains(found.x), reason: found.reason };
}
