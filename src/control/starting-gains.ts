import type { Random } from "../core/random";
import { frobeniusNorm, mapEntries, type Rows, zeros } from "./dense";
import { Schur } from "./schur";
import { closeLoop, type System } from "./system";
import type { Task } from "./task";

/** A pole counts as stable only this far from the axis, relative to the size of A: nearer, its side is in doubt. */
const STABILITY_MARGIN = 1e-12;
/** The size of a random gain is a power of ten in this range. A start's draws vary it by a log-normal factor. */
const SMALLEST_EXPONENT = -1.5;
const EXPONENT_RANGE = 3;
const SIZE_JITTER = 0.5;
/** Each further draw near a gain keeps this share of the spread of the last. */
const NARROWING = 0.85;
const MOST_DRAWS = 12;

/** The spectral abscissa, with its doubt added. It is negative if K stabilises the system. */
export function instability(system: System, K: Rows): number {
  const { A } = closeLoop(system, K);
  return new Schur(A).abscissa + STABILITY_MARGIN * frobeniusNorm(A);
}

/** Draws the gains that the search starts from, in balanced units. */
export class StartingGains {
  private readonly zero: Rows;

  constructor(
    private readonly task: Task,
    private readonly random: Random,
  ) {
    this.zero = zeros(task.system.B[0].length, task.system.C.length);
  }

  first(): Rows {
    return this.task.gains.project(this.task.start ?? this.zero);
  }

  /** A gain of a random size and direction. */
  fresh(): Rows {
    const { random } = this;
    const size = 10 ** (SMALLEST_EXPONENT + EXPONENT_RANGE * random.uniform());
    return this.mostStable(() => {
      const factor = size * Math.exp(SIZE_JITTER * random.normal());
      return mapEntries(this.zero, () => factor * random.normal());
    });
  }

  /** A gain whose entries are about as large as those of K. */
  near(K: Rows): Rows {
    const { random } = this;
    let spread = 1;
    return this.mostStable(() => {
      spread *= NARROWING;
      return mapEntries(K, (value) => value * (1 + spread * random.normal()));
    });
  }

  /** The first draw that stabilises the system, or else the least unstable. */
  private mostStable(draw: () => Rows): Rows {
    let [best, least] = [this.first(), Infinity];
    for (let i = 0; i < MOST_DRAWS && least >= 0; i++) {
      const K = this.task.gains.project(draw());
      const abscissa = instability(this.task.system, K);
      if (abscissa < least) [best, least] = [K, abscissa];
    }
    return best;
  }
}
