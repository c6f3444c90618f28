import type { Random } from "../core/random";
import { spectrum } from "../methods/peaks/spectrum";
import type { Dense } from "../systems/dense";
import { polesOf } from "../systems/schur";
import type { System } from "./system";
import type { Task } from "./task";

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
function gentleSizes({ A, B, C, Ts }: System): Dense {
  const change = A.shifted(Ts > 0 ? -1 : 0);
  const rates = polesOf(change).map(({ re, im }) => Math.hypot(re, im));
  const least = INTEGRATOR * Math.max(...rates);
  const G = C.times(change.shifted(-Math.min(1, ...rates.filter((rate) => rate > least)) / 2).solve(B));
  const product = (u: number, y: number): number =>
    G.block(0, u, G.rows, 1).norm() * G.block(y, 0, 1, G.columns).norm();
  return G.T.map((_, u, y) => Math.min(1, product(u, y) ** -0.5) || 1);
}

/** The units in which a random gain is near 1. A plant's own are often chosen with care, so they get a turn too. */
export type Scale = "balanced" | "gentle" | "given";

/** Draws the points that the search starts from, in balanced units. */
export class StartingGains {
  private gentle: Dense | undefined;

  constructor(
    private readonly task: Task,
    private readonly random: Random,
  ) {}

  first(): Float64Array {
    const { gains, start, system } = this.task;
    const x = gains.pointAt(start ?? system.D22.T.zeros());
    return this.withinBounds(x);
  }

  /** A gain of a random size and direction. */
  fresh(scale: Scale): Float64Array {
    const { random, task } = this;
    if (scale === "gentle") this.gentle ??= gentleSizes(task.system);
    const units = { balanced: undefined, gentle: this.gentle, given: task.unitGain }[scale];
    const sizes = units && task.gains.pointAt(units);
    const size = 10 ** (SMALLEST_EXPONENT + EXPONENT_RANGE * random.uniform());
    return this.mostStable(() => {
      const factor = size * Math.exp(SIZE_JITTER * random.normal());
      return this.first().map((_, i) => factor * (sizes?.[i] ?? 1) * random.normal());
    });
  }

  /** A gain whose entries are about as large as those of x, times `factor`. */
  near(x: Float64Array, factor: number): Float64Array {
    let spread = 1;
    return this.mostStable(() => {
      spread *= NARROWING;
      return x.map((value) => factor * value * (1 + spread * this.random.normal()));
    });
  }

  private withinBounds(x: Float64Array): Float64Array {
    const { lower, upper } = this.task.gains.program;
    return x.map((value, i) => Math.min(Math.max(value, lower[i]), upper[i]));
  }

  /** The first draw that stabilises the system, or else the least unstable. */
  private mostStable(draw: () => Float64Array): Float64Array {
    const { system, gains } = this.task;
    let [best, least] = [this.first(), Infinity];
    for (let i = 0; i < MOST_DRAWS && least >= 0; i++) {
      const x = this.withinBounds(draw());
      const { alpha } = spectrum(system.A.kernel, gains.program.norms, x);
      if (alpha < least) [best, least] = [x, alpha];
    }
    return best;
  }
}
