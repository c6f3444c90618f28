import type { Kernel } from "../../kernel/kernel";
import type { NormConstraint } from "../../program/norms";
import type { Program } from "../../program/program";
import { Dense } from "../../systems/dense";
import { abscissa, modulus, polesOf } from "../../systems/schur";

/** A system is safely stable if its poles keep this share of the fastest one from the axis. */
const SAFE = 1e-12;

export const stateMatrix = (kernel: Kernel, norm: NormConstraint, x: Float64Array): Dense => {
  const { states, inputs, outputs } = norm;
  return new Dense(kernel, states + outputs, states + inputs, norm.system(x)).block(0, 0, states, states);
};

/** The largest abscissa of the systems, and the sizes of their poles. In discrete time, both are of the poles' logarithms. */
export function spectrum(kernel: Kernel, norms: Program["norms"], x: Float64Array): { alpha: number; sizes: number[] } {
  const all = (norms ?? []).map((norm) => ({ norm, poles: polesOf(stateMatrix(kernel, norm, x)) }));
  return {
    alpha: Math.max(...all.map(({ norm, poles }) => abscissa(poles, norm.isDiscrete))),
    sizes: all.flatMap(({ norm, poles }) =>
      poles.map(({ re, im }) => (norm.isDiscrete ? Math.hypot(re - 1, im) : modulus({ re, im }))),
    ),
  };
}

export const isSafelyStable = ({ alpha, sizes }: ReturnType<typeof spectrum>): boolean =>
  alpha < -SAFE * Math.max(...sizes);
