// The three design problems as models in a certificate P, the gain K and a bound that is minimised.
import type { Kernel } from "../kernel/kernel";
import { blocks, constant, eye, variable } from "../model/builders";
import type { Expression } from "../model/expression";
import { Model } from "../model/model";
import { boundedRealMatrix } from "./certificate";
import { identity, isDefinite, product, type Rows, scale, symmetricPart, trace, transpose } from "./dense";
import type { GainSet } from "./gain-set";
import { balancedStates, gramian } from "./gramians";
import { Schur } from "./schur";
import { changeStates, closeLoop, type System } from "./system";
import type { ControlObjective } from "./types";

/** The share of ‖C‖² that a first certificate keeps as slack. */
const FIRST_SLACK = 0.01;
/** Doubling a first bound this often spans the range of the doubles' precision. */
const MOST_DOUBLINGS = 60;
/** A known certificate starts with its bound this much higher, to lie well inside the set. */
const ROOM = 1.01;
/** A first bound on the abscissa lies at least this share of the fastest pole above it. */
const LEAST_SHIFT = 1e-2;

/** `bound` is the H∞ norm, the squared H₂ norm, or the spectral abscissa that P proves. */
export interface Design {
  K: Rows;
  P: Rows;
  bound: number;
}

/** A gain, with a certificate if one is known. */
export type Start = Pick<Design, "K"> & Partial<Design>;

export interface Formulation {
  model: Model;
  /** The design at a point of the model, in the states of the system that was given. */
  read(point: { x: ArrayLike<number> }): Design;
}

type MatrixExpression = Expression<"matrix">;
type Variables = { P: MatrixExpression; bound: Expression<"scalar">; K: MatrixExpression };
type Loop = Record<"A" | "B" | "C" | "D", MatrixExpression>;

function closeLoopOn({ A, B1, B, C1, C, D11, D12, D21 }: System, K: MatrixExpression): Loop {
  const close = (open: Rows, left: Rows, right: Rows): MatrixExpression =>
    constant(left).times(K).times(right).plus(open);
  return { A: close(A, B, C), B: close(B1, B, D21), C: close(C1, D12, C), D: close(D11, D12, D21) };
}

/** Each is ⪯ 0, beside P ⪰ 0. */
const INEQUALITIES: Record<ControlObjective, (loop: Loop, variables: Variables) => Expression[]> = {
  hinf({ A, B, C, D }, { P, bound }) {
    const [PA, PB] = [P.times(A), P.times(B)];
    return [
      blocks([
        [PA.plus(PA.T), PB, C.T],
        [PB.T, eye(B.columns).times(bound.neg()), D.T],
        [C, D, eye(C.rows).times(bound.neg())],
      ]),
    ];
  },
  h2({ A, B, C }, { P, bound }) {
    const PA = P.times(A);
    return [PA.plus(PA.T).plus(C.T.times(C)), B.T.times(P).times(B).trace().minus(bound)];
  },
  decay({ A }, { P, bound }) {
    const PA = P.times(A.minus(eye(A.rows).times(bound)));
    return [PA.plus(PA.T), P.trace().minus(A.rows)];
  },
};

/** A certificate and a bound that hold strictly for the gain K. `shift` lies above its spectral abscissa. */
const STARTS: Record<ControlObjective, (kernel: Kernel, system: System, K: Rows, shift: number) => Omit<Design, "K">> =
  {
    hinf(kernel, system, K) {
      const loop = closeLoop(system, K);
      const X = gramian(loop.A, loop.C, 0, FIRST_SLACK);
      let bound = Math.sqrt(trace(product(transpose(loop.B), X, loop.B)) / X.length) || 1;
      for (let i = 0; i < MOST_DOUBLINGS; i++) {
        const holds = isDefinite(kernel, scale(-1, boundedRealMatrix(loop, scale(2 / bound, X), bound)));
        bound *= 2;
        if (holds) break;
      }
      return { P: scale(2 / bound, X), bound };
    },
    h2(_, system, K) {
      const { A, B, C } = closeLoop(system, K);
      const P = scale(2, gramian(A, C, 0, FIRST_SLACK));
      return { P, bound: 2 * trace(product(transpose(B), P, B)) || 1 };
    },
    decay(_, system, K, shift) {
      const X = new Schur(closeLoop(system, K).A).lyapunov(identity(system.A.length), shift);
      return { P: scale(X.length / 2 / trace(X), X), bound: shift };
    },
  };

function shiftAbove(A: Rows): number {
  const { abscissa, frequencies } = new Schur(A);
  return abscissa + Math.max(Math.abs(abscissa) / 2, LEAST_SHIFT * Math.max(1, ...frequencies));
}

/**
 * The model that starts from the gain K, which for a norm has to stabilise the system. It is written in states that
 * balance that closed loop, where P is well conditioned.
 */
export function formulate(
  kernel: Kernel,
  objective: ControlObjective,
  system: System,
  gains: GainSet,
  { K, P, bound }: Start,
): Formulation {
  const loop = closeLoop(system, K);
  const shift = objective === "decay" ? shiftAbove(loop.A) : 0;
  const { T, inverse } = balancedStates(kernel, objective === "decay" ? { ...system, A: loop.A } : loop, shift);
  const balanced = changeStates(system, T, inverse);

  const n = T.length;
  const variables = { P: variable(n, n, "symmetric"), bound: variable(), K: variable(K.length, K[0].length) };
  const inequalities = INEQUALITIES[objective](closeLoopOn(balanced, variables.K), variables);
  // The decay rate fixes the size of P, and its best P is nearly singular, so it always starts afresh.
  const isKnown = P && bound !== undefined && objective !== "decay";
  const known = isKnown ? { P: symmetricPart(product(transpose(T), P, T)), bound: ROOM * bound } : undefined;
  const model = new Model({
    variables,
    minimize: variables.bound,
    subjectTo: [...inequalities.map((G) => G.precedes(0)), variables.P.succeeds(0), ...gains.constraints(variables.K)],
    start: { ...(known ?? STARTS[objective](kernel, balanced, K, shift)), K },
  });
  return {
    model,
    read(point) {
      const design = model.values(point);
      return { ...design, P: product(transpose(inverse), design.P, inverse) };
    },
  };
}
