import type { Random } from "../core/random";
import type { Balancing, GainUnits } from "../solve/design";
import type { Dense } from "../systems/dense";
import type { System } from "../systems/plant";
import { polesOf } from "../systems/schur";
import { spectrumOf } from "../systems/spectrum";
import type { GainProgram } from "./gain-program";

/** The size of a random gain is a power of ten in this range. A start's draws vary it by a log-normal factor. */
const SMALLEST_EXPONENT = -1.5;
const EXPONENT_RANGE = 3;
const SIZE_JITTER = 0.5;
/** Each further draw near a gain keeps this share of the spread of the last. */
const NARROWING = 0.85;
const MOST_DRAWS = 12;
/** A pole this much slower than the fastest is an integrator, rounded. */
const INTEGRATOR = 1e-6;

/**
 * Balanced gains near 1 move the fastest poles, and in a stiff plant they are far too high for the slowest. These sizes
 * give the loop a gain near 1 at half the slowest pole's rate, which is no pole itself.
 */
function slowSizes({ A, B, C, Ts }: System): Dense {
  const change = A.shifted(Ts > 0 ? -1 : 0);
  const rates = polesOf(change).map(({ re, im }) => Math.hypot(re, im));
  const least = INTEGRATOR * Math.max(...rates);
  const G = C.times(change.shifted(-Math.min(1, ...rates.filter((rate) => rate > least)) / 2).solve(B));
  const product = (u: number, y: number): number =>
    G.block(0, u, G.rows, 1).norm() * G.block(y, 0, 1, G.columns).norm();
  return G.T.map((_, u, y) => Math.min(1, product(u, y) ** -0.5) || 1);
}

/** Draws the points that the search starts from, in balanced units. */
export class StartingGains {
  readonly isGiven: boolean;
  private slow: Dense | undefined;

  constructor(
    private readonly gains: GainProgram,
    private readonly balancing: Balancing,
    private readonly start: Dense | undefined,
    private readonly generator: Random,
  ) {
    this.isGiven = start !== undefined;
  }

  first(): Float64Array {
    const { gains, start } = this;
    return this.withinBounds(gains.pointAt(start ? this.balancing.apply(start) : gains.lower.zeros()));
  }

  /** A gain of a random size and direction. */
  random(units: GainUnits): Float64Array {
    const { generator, gains } = this;
    if (units === "slow") this.slow ??= slowSizes(gains.system);
    const unit = { balanced: undefined, slow: this.slow, given: this.balancing.unitGain }[units];
    const sizes = unit && gains.pointAt(unit);
    const size = 10 ** (SMALLEST_EXPONENT + EXPONENT_RANGE * generator.uniform());
    return this.mostStable(() => {
      const factor = size * Math.exp(SIZE_JITTER * generator.normal());
      return this.first().map((_, i) => factor * (sizes?.[i] ?? 1) * generator.normal());
    });
  }

  /** A gain whose entries are about as large as those of x, times `factor`. */
  near(x: Float64Array, factor: number): Float64Array {
    let spread = 1;
    return this.mostStable(() => {
      spread *= NARROWING;
      return x.map((value) => factor * value * (1 + spread * this.generator.normal()));
    });
  }

  private withinBounds(x: Float64Array): Float64Array {
    const { lower, upper } = this.gains.program;
    return x.map((value, i) => Math.min(Math.max(value, lower[i]), upper[i]));
  }

  /** The first draw that stabilises the system, or else the least unstable. */
  private mostStable(draw: () => Float64Array): Float64Array {
    const { gains } = this;
    let [best, least] = [this.first(), Infinity];
    for (let i = 0; i < MOST_DRAWS && least >= 0; i++) {
      const x = this.withinBounds(draw());
      const { alpha } = spectrumOf(gains.loopAt(x).A, gains.system.Ts > 0);
      if (alpha < least) [best, least] = [x, alpha];
    }
    return best;
  }
}
