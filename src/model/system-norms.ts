import { invalid } from "../core/input";
import * as atoms from "./atoms";
import { Expression, type Operand, toExpression } from "./expression";
import { realValue } from "./functions/real";

/** D, which is zero if it is left out; and then "discrete", for a system in discrete time. */
type Rest = [D?: Operand, time?: "discrete"] | [time: "discrete"];

function systemNorm(op: "hinfnorm" | "h2norm", matrices: Operand[], rest: Rest): Expression<"scalar"> {
  const [feedthrough, time] = typeof rest[0] === "string" ? [undefined, rest[0]] : rest;
  if (time !== undefined && time !== "discrete") throw invalid("The last argument", time, '"discrete"');
  const [A, B, C, D] = [...matrices, ...(feedthrough === undefined ? [] : [feedthrough])].map((matrix, k) =>
    realValue(toExpression(matrix, "ABCD"[k]).parts, `The matrix ${"ABCD"[k]} of a system`),
  );
  return new Expression(atoms.systemNorm(op, A, B, C, D, time === "discrete"), "scalar");
}

/** The H∞ norm of x' = Ax + Bw, z = Cx + Dw. Implies that A is stable. */
export const hinfnorm = (A: Operand, B: Operand, C: Operand, ...rest: Rest): Expression<"scalar"> =>
  systemNorm("hinfnorm", [A, B, C], rest);

/** Its H₂ norm. Implies that A is stable. */
export const h2norm = (A: Operand, B: Operand, C: Operand, ...rest: Rest): Expression<"scalar"> =>
  systemNorm("h2norm", [A, B, C], rest);
