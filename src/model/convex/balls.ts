// A sum of squares below a constant, and a norm below one, are the same ball. A conic program takes it best as the norm,
// which is one cone. Any other program takes it best as the squares, which are smooth at the centre and need no cone.
import { rowNorms } from "../atoms/norms";
import { entrywise, minus, scaled, unary } from "../graph/arithmetic";
import { numberNode } from "../graph/make";
import { type Node, sameSize } from "../graph/node";
import type { Spellings } from "./spellings";
import { fromColumn } from "./squares";
import type { Surrogate } from "./surrogates";

/** For g = f − c with a constant c: c − margin, if that is positive and finite. */
function positiveLimit(g: Node, margin: number, { facts }: Spellings): Node | undefined {
  const [f, c] = g.args;
  if (g.op !== "subtract" || c.degree > 0 || c.infinite || !sameSize(f, g)) return undefined;
  if (!facts.assumptions.judge(c, (value) => value.every((entry) => entry > margin && entry < Infinity)))
    return undefined;
  // The declared value of c need not be positive, though the present one is.
  return entrywise("max", minus(c, numberNode(margin)), numberNode(Number.MIN_VALUE));
}

/** ‖u‖² ≤ c as ‖u‖ ≤ √c. The margin is part of it. */
export function ballAsNorm(g: Node, margin: number, spellings: Spellings): Surrogate | undefined {
  const [f] = g.args;
  const limit = g.op === "subtract" && spellings.squares.has(f) ? positiveLimit(g, margin, spellings) : undefined;
  if (!limit) return undefined;
  const radius = unary("root", limit);
  return { node: minus(fromColumn(rowNorms(spellings.squares.rootsOf(f)), f), radius), slope: scaled(2, radius) };
}

/** ‖u‖ ≤ r as (‖u‖²/r − r)/2 ≤ 0, which has the same slope on the sphere. The margin is part of it. */
export function ballAsSquares(g: Node, margin: number, spellings: Spellings): Node | undefined {
  const [f] = g.args;
  const isNorm = g.op === "subtract" && (f.op === "root" || f.op === "sqrt") && spellings.squares.has(f.args[0]);
  const radius = isNorm ? positiveLimit(g, margin, spellings) : undefined;
  return radius && scaled(0.5, minus(entrywise("divide", f.args[0], radius), radius));
}
