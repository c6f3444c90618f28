import { type Algebra, plainAlgebra } from "../graph/algebra";
import { type Changed, lazyValues, type ValueAt } from "../graph/evaluate";
import { areEqual, type Node } from "../graph/node";

type Test<T> = (value: Float64Array, algebra: Algebra) => T;
type Finding = number | boolean | Uint8Array;

const isSame = (a: Finding, b: Finding): boolean =>
  typeof a === "object" && typeof b === "object" ? areEqual(a, b) : a === b;

/** The only way in which an analysis reads a constant. It holds for other parameters if they give the same findings. */
export class Assumptions {
  private readonly valueAt: ValueAt;
  private readonly made: { node: Node; test: Test<Finding>; finding: Finding }[] = [];

  constructor(
    private readonly changed: Changed,
    private readonly algebra: Algebra = plainAlgebra,
  ) {
    this.valueAt = lazyValues((leaf) => changed.get(leaf), algebra);
  }

  judge<T extends Finding>(node: Node, test: Test<T>): T {
    const finding = test(this.valueAt(node), this.algebra);
    if (node.op !== "constant") this.made.push({ node, test, finding });
    return finding;
  }

  holdFor(changed: Changed, algebra: Algebra): boolean {
    if (changed === this.changed) return true;
    const valueAt = lazyValues((leaf) => changed.get(leaf), algebra);
    return this.made.every(({ node, test, finding }) => {
      const value = valueAt(node);
      return value === this.valueAt(node) || isSame(test(value, algebra), finding);
    });
  }
}
