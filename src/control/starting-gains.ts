import type { Random } from "../core/random";
import { spectrum } from "../methods/peaks/spectrum";
import type { Task } from "./task";

/** The size of a random gain is a power of ten in this range. A start's draws vary it by a log-normal factor. */
const SMALLEST_EXPONENT = -1.5;
const EXPONENT_RANGE = 3;
const SIZE_JITTER = 0.5;
/** Each further draw near a gain keeps this share of the spread of the last. */
const NARROWING = 0.85;
const MOST_DRAWS = 12;

/** Draws the points that the search starts from, in balanced units. */
export class StartingGains {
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
  fresh(): Float64Array {
    const { random } = this;
    const size = 10 ** (SMALLEST_EXPONENT + EXPONENT_RANGE * random.uniform());
    return this.mostStable(() => {
      const factor = size * Math.exp(SIZE_JITTER * random.normal());
      return this.first().map(() => factor * random.normal());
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
