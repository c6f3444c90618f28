import type { Kernel } from "../kernel/kernel";
import { holds, isPlainlyStable } from "./certificate";
import { mapEntries, product, type Rows, symmetricPart, trace, transpose } from "./dense";
import type { Design } from "./formulations";
import { GainSet } from "./gain-set";
import type { GainOptions } from "./options";
import { Schur } from "./schur";
import { closeLoop, type System } from "./system";
import type { ControlObjective } from "./types";
import { findUnits, scaleGain, scaleSystem, type Units, unscaleGain } from "./units";

/** Shares of the bound that a claim may give up, so that its certificate holds beyond doubt. */
const CONCESSIONS = [0, 1e-6, 1e-4, 2e-3];
/** The slowest decay of a design is at least this share of its fastest pole, so that its stability is not rounding. */
const LEAST_DECAY = 1e-11;
/** In balanced units, a norm below this is as good as zero, and a decay rate above its inverse as good as infinite. */
const NEGLIGIBLE = 1e-9;

/** A design in the user's units, with its certificate checked there. */
export interface Claim {
  K: Rows;
  P: Rows;
  /** The norm, or minus the decay rate. */
  cost: number;
  /** The norm is as good as zero, or the decay rate as good as infinite. */
  isUnbeatable: boolean;
}

/** A design problem in balanced units, and the way back to the user's. */
export class Task {
  readonly system: System;
  readonly gains: GainSet;
  readonly start: Rows | undefined;
  private readonly units: Units;

  constructor(
    private readonly kernel: Kernel,
    readonly objective: ControlObjective,
    private readonly original: System,
    private readonly limits: GainOptions,
  ) {
    const units = findUnits(kernel, original);
    this.units = units;
    this.system = scaleSystem(original, units);
    const [lower, upper] = [limits.lower, limits.upper].map((bounds) => scaleGain(bounds, units));
    this.gains = new GainSet(lower, upper, objective === "h2" ? this.system : undefined);
    this.start = limits.start && scaleGain(limits.start, units);
  }

  isUnbeatable(bound: number): boolean {
    return bound < { hinf: NEGLIGIBLE, h2: NEGLIGIBLE ** 2, decay: -1 / NEGLIGIBLE }[this.objective];
  }

  /** Nothing unless the certificate holds for the user's own plant. */
  claim(design: Design): Claim | undefined {
    const { objective, original, limits } = this;
    const { x, w, z, rate } = this.units;
    const K = mapEntries(
      unscaleGain(design.K, this.units),
      (value, i, j) => Math.min(Math.max(value, limits.lower[i][j]), limits.upper[i][j]) || 0,
    );
    const { abscissa, frequencies } = new Schur(closeLoop(this.system, design.K).A);
    if (!(-abscissa > LEAST_DECAY * Math.max(...frequencies))) return undefined;
    const loop = closeLoop(original, K);
    if (!isPlainlyStable(loop.A, rate * abscissa)) return undefined;
    const storage = { hinf: (z * w) / rate, h2: (z * z) / rate, decay: 1 }[objective];
    const unscaled = symmetricPart(mapEntries(design.P, (value, i, j) => (storage * value) / x[i] / x[j]));
    for (const concession of CONCESSIONS) {
      // A larger P makes room in the H₂ inequality, and a larger bound in the others.
      const P = objective === "h2" ? mapEntries(unscaled, (value) => (1 + concession) * value) : unscaled;
      const bound = (design.bound + concession * Math.abs(design.bound)) * (objective === "decay" ? rate : z / w);
      if (!holds(this.kernel, objective, original, { K, P, bound })) continue;
      if (objective === "decay" && bound >= 0) return undefined;
      const cost = objective === "h2" ? Math.sqrt(trace(product(transpose(loop.B), P, loop.B))) : bound;
      return { K, P, cost, isUnbeatable: cost === 0 || this.isUnbeatable(design.bound) };
    }
    return undefined;
  }
}
