import type { Dense } from "./dense";
import { abscissa, modulus, polesOf } from "./schur";

/** A system is safely stable if its poles keep this share of the fastest one from the axis. */
const SAFE_MARGIN = 1e-12;

/** The spectral abscissa, and the poles' distances from 0. In discrete time: log ρ, and their distances from 1. */
export interface Spectrum {
  alpha: number;
  sizes: number[];
}

export function spectrumOf(A: Dense, isDiscrete: boolean): Spectrum {
  const poles = polesOf(A);
  const sizes = poles.map((pole) => (isDiscrete ? Math.hypot(pole.re - 1, pole.im) : modulus(pole)));
  return { alpha: abscissa(poles, isDiscrete), sizes };
}

export const isSafelyStable = ({ alpha, sizes }: Spectrum): boolean => alpha < -SAFE_MARGIN * Math.max(...sizes);
