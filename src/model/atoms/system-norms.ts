import { NlsdpError } from "../../core/errors";
import type { NormKind } from "../../systems/norms";
import { SCALAR } from "../graph/arithmetic";
import { computedNode, filledNode, numberNode } from "../graph/make";
import { checkSquare, entryCount, isScalar, type Node, sizeText, uniformValue } from "../graph/node";
import { type Atom, twoByTwo } from "./atom";
import { PLUS } from "./signs";

/** The last argument of the node is 1 in discrete time. Its value needs a kernel: see solve/norm-values.ts. */
export function systemNorm(
  op: "hinfnorm" | "h2norm",
  A: Node,
  B: Node,
  C: Node,
  given: Node | undefined,
  isDiscrete: boolean,
): Node {
  checkSquare(`A in ${op}(A, B, C, D)`, A);
  const size = { rows: C.rows, columns: B.columns };
  const D = !given || (isScalar(given) && uniformValue(given) === 0) ? filledNode(size, 0) : given;
  const check = (name: string, M: Node, fits: boolean, rule: string): void => {
    if (fits && entryCount(M) > 0) return;
    throw new NlsdpError(
      "wrong-size",
      `${name} in ${op}(A, B, C, D) is ${sizeText(M)}, but must ${fits ? "not be empty" : rule}.`,
    );
  };
  check("A", A, true, "");
  check("B", B, B.rows === A.rows, `have a row for each of the ${A.rows} states`);
  check("C", C, C.columns === A.rows, `have a column for each of the ${A.rows} states`);
  check(
    "D",
    D,
    D.rows === size.rows && D.columns === size.columns,
    `be ${sizeText(size)}, with the rows of C and the columns of B`,
  );
  if (op === "h2norm" && !isDiscrete && D.op === "constant" && uniformValue(D) !== 0) {
    throw new NlsdpError(
      "not-finite",
      "The H₂ norm in continuous time is infinite unless D is zero; use hinfnorm, or filter the input.",
    );
  }
  return computedNode(op, SCALAR, [A, B, C, D, numberNode(Number(isDiscrete))], () => NaN);
}

export const systemNormAtom = (kind: NormKind): Atom => ({
  curvature: "convex",
  provesNothing: true,
  sign: () => PLUS,
  refusal: { name: `${kind}norm`, advice: "The norm of a system can be minimised, or bounded from above." },
  epigraph([A, B, C, D, time], t, cones) {
    const isDiscrete = uniformValue(time) === 1;
    cones.systemNorm({ kind, isDiscrete, states: A.rows }, twoByTwo(A, B, C, D), t);
    if (kind === "h2" && !isDiscrete && uniformValue(D) !== 0) cones.require("==", D);
  },
});
