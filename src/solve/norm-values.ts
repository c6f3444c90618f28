import type { Kernel } from "../kernel/kernel";
import { measure } from "../methods/peaks/measure";
import type { Alter } from "../model/graph/evaluate";
import { Dense } from "../systems/dense";

/** A feedthrough below this share of ‖C‖‖B‖/‖A‖ is what rounding leaves of the constraint D = 0. */
const NO_FEEDTHROUGH = 1e-8;

/** Gives each norm of a system its value, which is Infinity if the system is not stable. */
export const withNormValues =
  (kernel: Kernel): Alter =>
  (value, { op, args }, given) => {
    if (op !== "hinfnorm" && op !== "h2norm") return value;
    const [A, B, C, D, time] = args.map(({ rows, columns }, k) => new Dense(kernel, rows, columns, given[k]));
    const { data } = Dense.join([
      [A, B],
      [C, D],
    ]);
    if (data.some(Number.isNaN)) return value;
    const [kind, isDiscrete] = [op === "h2norm" ? "h2" : "hinf", time.data[0] === 1] as const;
    if (kind === "h2" && !isDiscrete && D.norm() * A.norm() > NO_FEEDTHROUGH * B.norm() * C.norm())
      return Float64Array.of(Infinity);
    const shape = { states: A.rows, inputs: B.columns, outputs: C.rows, isDiscrete };
    const norm = measure(kernel, { ...shape, kind, name: op, bound: 0, system: () => data, pullBack() {} }, value, []);
    norm.verify();
    return Float64Array.of(norm.value);
  };
