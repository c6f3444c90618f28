import type { Kernel } from "../kernel/kernel";
import type { Alter } from "../model/graph/evaluate";
import { Dense } from "../systems/dense";
import { normOf } from "../systems/norms";

/** A feedthrough below this share of ‖C‖‖B‖/‖A‖ is what rounding leaves of the constraint D = 0. */
const NO_FEEDTHROUGH = 1e-8;

/** Gives each norm of a system its value, which is Infinity if the system is not stable. */
export const withNormValues =
  (kernel: Kernel): Alter =>
  (value, { op, args }, given) => {
    if (op !== "hinfnorm" && op !== "h2norm") return value;
    const [A, B, C, D, time] = args.map(({ rows, columns }, k) => new Dense(kernel, rows, columns, given[k]));
    if ([A, B, C, D].some(({ data }) => data.some(Number.isNaN))) return value;
    const [kind, isDiscrete] = [op === "h2norm" ? "h2" : "hinf", time.data[0] === 1] as const;
    if (kind === "h2" && !isDiscrete && D.norm() * A.norm() > NO_FEEDTHROUGH * B.norm() * C.norm())
      return Float64Array.of(Infinity);
    return Float64Array.of(normOf(kind, { A, B, C, D }, isDiscrete));
  };
