import type { Algebra } from "../graph/algebra";
import { Values } from "../graph/evaluate";
import type { Node } from "../graph/node";

/** New values of parameters. */
export type Changed = ReadonlyMap<Node, Float64Array>;

type Test<T> = (value: Float64Array, algebra: Algebra) => T;
type Finding = number | boolean | Uint8Array;

const isSame = (a: Finding, b: Finding): boolean =>
  typeof a === "object" && typeof b === "object" ? a.every((entry, e) => entry === b[e]) : a === b;

/** The only way in which an analysis reads a constant. It holds for other parameters if they give the same findings. */
export class Assumptions {
  private readonly values: Values;
  private readonly made: { node: Node; test: Test<Finding>; finding: Finding }[] = [];

  constructor(
    private readonly changed: Changed,
    algebra?: Algebra,
  ) {
    this.values = new Values((leaf) => changed.get(leaf), algebra);
  }

  judge<T extends Finding>(node: Node, test: Test<T>): T {
    const finding = test(this.values.of(node), this.values.algebra);
    if (node.op !== "constant") this.made.push({ node, test, finding });
    return finding;
  }

  holdFor(changed: Changed, algebra?: Algebra): boolean {
    if (changed === this.changed) return true;
    const values = new Values((leaf) => changed.get(leaf), algebra);
    return this.made.every(({ node, test, finding }) => {
      const value = values.of(node);
      return value === this.values.of(node) || isSame(test(value, values.algebra), finding);
    });
  }
}
