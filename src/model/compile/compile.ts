import type { Kernel } from "../../kernel/kernel";
import { cholesky, multiply, solveLinear, symmetricEigen } from "../../kernel/linalg";
import { type Algebra, plainAlgebra } from "../graph/algebra";
import type { Model } from "../model";
import { Compiled } from "./compiled";
import { Prepared } from "./prepared";

/** Below this many multiply-adds, copying to the kernel and back costs more than it saves. */
const LEAST_KERNEL_WORK = 200;

export function graphAlgebra(kernel: Kernel): Algebra {
  return {
    multiply: (m, n, k, A, B, out, transposeA, transposeB) =>
      m * n * k < LEAST_KERNEL_WORK
        ? plainAlgebra.multiply(m, n, k, A, B, out, transposeA, transposeB)
        : multiply(kernel, m, n, k, A, B, out, transposeA, transposeB),
    solve: (n, A, B, columns) => n * columns === 0 || solveLinear(kernel, n, A, B, columns),
    cholesky: (n, A, L) => (n ** 3 < LEAST_KERNEL_WORK ? plainAlgebra.cholesky(n, A, L) : cholesky(kernel, n, A, L)),
    eigenvalues(n, A) {
      const values = new Float64Array(n);
      return symmetricEigen(kernel, n, A, values) ? values : values.fill(NaN);
    },
  };
}

/**
 * The model's compiled form, loaded with its parameters. It leaves the cache until it is released, so that a solve inside
 * a callback gets a form of its own.
 */
export function borrowCompiled(kernel: Kernel, model: Model): { compiled: Compiled; release(): void } {
  const { cache } = model;
  const algebra = graphAlgebra(kernel);
  cache.prepared ??= new Prepared(model.definition);
  const instance = cache.prepared.instantiate(model.changed, algebra);
  const compiled = cache.compiled?.fits(instance)
    ? cache.compiled
    : new Compiled(cache.prepared, model.unknowns, instance);
  cache.compiled = undefined;
  compiled.load(instance, algebra);
  const release = (): void => {
    cache.compiled = compiled;
  };
  return { compiled, release };
}
