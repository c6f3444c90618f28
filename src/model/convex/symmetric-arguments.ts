import { ATOMS } from "../atoms/index";
import { rootsOf } from "../definition";
import type { Algebra } from "../graph/algebra";
import { inOrder, type Node } from "../graph/node";
import { SymmetryTest } from "../graph/symmetry";
import type { Model } from "../model";

/** By the cache that a model shares with those that `with` makes of it. */
const TESTS = new WeakMap<object, { name: string; test: SymmetryTest }[]>();

function testsOf({ definition }: Model): { name: string; test: SymmetryTest }[] {
  const withParameters = new Set<Node>();
  return inOrder(rootsOf(definition)).flatMap((node) => {
    if (node.op === "parameter" || node.args.some((arg) => withParameters.has(arg))) withParameters.add(node);
    const matrix = node.args[ATOMS[node.op]?.symmetricArgument ?? -1];
    return withParameters.has(matrix) ? { name: node.op, test: new SymmetryTest(matrix) } : [];
  });
}

/** A cone takes one triangle of its matrix, so new values of parameters are checked before any function becomes one. */
export function checkSymmetricArguments(model: Model, algebra: Algebra): void {
  if (model.changed.size === 0) return;
  const tests = TESTS.get(model.cache) ?? testsOf(model);
  TESTS.set(model.cache, tests);
  for (const { name, test } of tests) {
    test.check(`With these parameters, the argument of ${name}`, 1, model.changed, algebra);
  }
}
