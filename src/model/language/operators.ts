import type { Expression } from "../expression";
import type { Operator } from "./syntax";

export const OPERATIONS: Record<Operator, (a: Expression, b: Expression) => Expression> = {
  "+": (a, b) => a.plus(b),
  "-": (a, b) => a.minus(b),
  "*": (a, b) => a.times(b),
  "/": (a, b) => a.div(b),
  "\\": (a, b) => a.solve(b),
  "^": (a, b) => a.pow(b),
  ".*": (a, b) => a.dotTimes(b),
  "./": (a, b) => a.dotDiv(b),
  ".\\": (a, b) => b.dotDiv(a),
  ".^": (a, b) => a.dotPow(b),
};
