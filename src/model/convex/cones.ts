import { SECOND_ORDER } from "../../cones/second-order";
import type { Cones } from "../atoms/atom";
import { rowNorms } from "../atoms/norms";
import type { Requirement, SystemNorm } from "../compile/prepared";
import { entrywise, minus, negate, plus, scaled, squared, unary } from "../graph/arithmetic";
import { numberNode, variableNode } from "../graph/make";
import { type Node, range, type Size } from "../graph/node";
import { concatenate, reshape, select, transpose } from "../graph/rearrange";
import type { Kind } from "../kinds";

/** An arrow matrix costs the cube of its order, and each part of a split cone one more unknown. */
const LONGEST_ARROW = 24;

export interface AddedVariable {
  readonly node: Node;
  readonly start?: Node;
  /** 1 if it starts a little above `start`, and −1 if below. */
  readonly side?: number;
}

/** The constraints of a rewritten model, and the variables that it adds. */
export class ConeList implements Cones {
  readonly variables: AddedVariable[] = [];
  readonly constraints: (Requirement & { readonly kind: Kind })[] = [];
  readonly norms: SystemNorm[] = [];
  /** Of the constraint, or the objective, that is being rewritten. */
  name = "";

  /** Unless `isConic`, second-order cones will become arrow matrices. */
  constructor(private readonly isConic: boolean) {}

  variable(size: Size, start?: Node, symmetric = false, side = 0): Node {
    const node = variableNode(size, symmetric);
    this.variables.push({ node, start, side });
    return node;
  }

  require(relation: Requirement["relation"], node: Node): void {
    this.constraints.push({ relation, node, kind: "matrix", name: this.name, role: "epigraph" });
  }

  atMost(low: Node, high: Node): void {
    this.require("<=", minus(low, high));
  }

  semidefinite(matrix: Node): void {
    this.require("<<", negate(matrix));
  }

  secondOrder(U: Node, t: Node): void {
    if (U.columns === 1) for (const side of [U, negate(U)]) this.atMost(side, t);
    else if (!this.isConic && U.columns > LONGEST_ARROW) this.split(U, t);
    else this.require(SECOND_ORDER, concatenate("horzcat", [negate(t), U]));
  }

  /** As matrices of order 2, which scaling can balance where a and b differ greatly in size. */
  hyperbolic(u: Node, a: Node, b: Node): void {
    const entries = negate(transpose(concatenate("horzcat", [a, u, u, b])));
    const sideBySide = reshape(entries, 2, 2 * u.rows);
    for (let i = 0; i < u.rows; i++) this.require("<<", select(sideBySide, [0, 1], [2 * i, 2 * i + 1]));
  }

  systemNorm(norm: Pick<SystemNorm, "kind" | "isDiscrete" | "states">, node: Node, bound: Node): void {
    this.norms.push({ ...norm, node, bound, name: this.name });
  }

  /** ‖u‖ ≤ t as ‖uⱼ‖ ≤ sⱼ for its parts, and ‖s‖ ≤ t. At the start the parts share half of the room t² − ‖u‖². */
  private split(U: Node, t: Node): void {
    const count = Math.ceil(U.columns / LONGEST_ARROW);
    const room = entrywise("max", minus(squared(t), squared(rowNorms(U))), numberNode(0));
    const share = scaled(0.5 / count, room);
    const lengths = range(count).map((j) => {
      const [first, end] = [j, j + 1].map((k) => Math.floor((k * U.columns) / count));
      const part = select(
        U,
        range(U.rows),
        range(end - first).map((k) => first + k),
      );
      const length = this.variable(t, unary("root", plus(squared(rowNorms(part)), share)));
      this.secondOrder(part, length);
      return length;
    });
    this.secondOrder(concatenate("horzcat", lengths), t);
  }
}
