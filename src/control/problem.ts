// The design problem for the balanced plant.
import { seededRandom } from "../core/random";
import type { Balancing, DesignProblem } from "../solve/design";
import type { Dense } from "../systems/dense";
import { normOf } from "../systems/norms";
import type { System } from "../systems/plant";
import { spectrumOf } from "../systems/spectrum";
import { bilinearForm } from "./bilinear";
import { GainProgram } from "./gain-program";
import { StartingGains } from "./starting-gains";
import type { ControlObjective } from "./types";

/** Up to here a step on the inequality in K and P costs no more than a few on the peaks. */
const SMALL = { states: 12, ports: 40 };
/** In balanced units, a norm below this is as good as zero, and a decay rate above its inverse as good as infinite. */
const NEGLIGIBLE = 1e-9;

export interface ControlProblem extends DesignProblem {
  readonly objective: ControlObjective;
  readonly given: System;
  readonly gains: GainProgram;
}

export function stateProblem(
  objective: ControlObjective,
  given: System,
  balancing: Balancing,
  start: Dense | undefined,
  seed = 1,
): ControlProblem {
  const { system, lower, upper } = balancing.program;
  const { A, B1, C1, D22, Ts } = system;
  const [kind, isDecay] = [objective === "h2" ? "h2" : "hinf", objective === "decay"] as const;
  const gains = new GainProgram(system, kind, lower, upper);
  const costAt = (x: Float64Array): number => {
    const loop = gains.loopAt(x);
    const { alpha } = spectrumOf(loop.A, Ts > 0);
    return alpha < 0 ? (isDecay ? alpha : normOf(kind, loop, Ts > 0)) : Infinity;
  };
  const isPlain = kind === "hinf" && Ts === 0 && D22.norm() === 0 && gains.program.lower.length > 1;
  const isSmall = A.rows <= SMALL.states && B1.columns + C1.rows <= SMALL.ports;
  return {
    objective,
    given,
    balancing,
    gains,
    kernel: A.kernel,
    program: gains.program,
    states: A.rows,
    isDecay,
    floor: !isDecay ? NEGLIGIBLE : Ts > 0 ? Math.log(NEGLIGIBLE) : -1 / NEGLIGIBLE,
    equalities: gains.isContradictory ? "contradictory" : D22.norm() === 0 ? "linear" : "nonlinear",
    starts: new StartingGains(gains, balancing, start, seededRandom(seed)),
    costAt,
    bilinear: isPlain && isSmall ? (x, isTight) => bilinearForm(gains, x, isDecay, isTight) : undefined,
  };
}
