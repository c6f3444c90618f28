// The derivatives of a slack form, laid out for the Newton system. Its unknowns are x, and then the intermediates w(x) of
// factored derivatives, which the further equalities J·dx − dw = 0 tie to x.
import { layOut } from "../../cones/blocks";
import type { Block } from "../../cones/cone";
import { SEMIDEFINITE } from "../../cones/semidefinite";
import type { Coefficients } from "../../core/coefficients";
import { rowCount, type SparseRows } from "../../core/sparse";
import type { Factored, KroneckerTerm } from "../../program/structure";
import type { SlackForm } from "./slack-form";

export interface Curvature {
  sparse: SparseRows;
  kronecker: readonly KroneckerTerm[];
}

/** An entry that never changes. */
type Constant = readonly [list: number, index: number, value: number];

/** Compressed lists, each with some constant entries after those that the program gives. */
class PaddedLists {
  readonly starts: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;

  /** The given lists are the first ones. Each list's constants come by ascending index. */
  constructor(
    count: number,
    private readonly given: Int32Array,
    indices: Int32Array,
    constants: readonly Constant[],
  ) {
    const starts = new Int32Array(count + 1);
    for (const constant of constants) starts[constant[0] + 1]++;
    const next = new Int32Array(count);
    for (let i = 0; i < count; i++) {
      next[i] = starts[i] + (i + 1 < given.length ? given[i + 1] - given[i] : 0);
      starts[i + 1] += next[i];
    }
    this.starts = starts;
    this.indices = this.fill(new Int32Array(starts[count]), indices);
    this.values = new Float64Array(starts[count]);
    for (const constant of constants) {
      this.indices[next[constant[0]]] = constant[1];
      this.values[next[constant[0]]++] = constant[2];
    }
  }

  fill<T extends Int32Array | Float64Array>(out: T, entries: T): T {
    const { given, starts } = this;
    for (let i = 0; i + 1 < given.length; i++) {
      for (let k = given[i], to = starts[i]; k < given[i + 1]; k++) out[to++] = entries[k];
    }
    return out;
  }
}

function stack(columns: number, parts: readonly SparseRows[]): SparseRows {
  const rows = parts.reduce((sum, part) => sum + rowCount(part), 0);
  const entries = parts.reduce((sum, part) => sum + part.starts[rowCount(part)], 0);
  const [starts, indices, values] = [new Int32Array(rows + 1), new Int32Array(entries), new Float64Array(entries)];
  let row = 0;
  for (const part of parts) {
    const [first, count] = [starts[row], part.starts[rowCount(part)]];
    indices.set(part.indices.subarray(0, count), first);
    values.set(part.values.subarray(0, count), first);
    for (let r = 1; r < part.starts.length; r++) starts[++row] = first + part.starts[r];
  }
  return { columns, starts, indices, values };
}

/** What it returns holds until the same method is called again. */
export class Derivatives {
  readonly unknowns: number;
  private readonly factored: Factored | undefined;
  private readonly fixedRows: SparseRows;
  private readonly isAffine: boolean;
  private slopes: PaddedLists | undefined;
  private chain: PaddedLists | undefined;

  constructor(private readonly form: SlackForm) {
    const { n, fixed, structure, program } = form;
    this.factored = structure.factored;
    this.unknowns = n + (this.factored?.count ?? 0);
    this.isAffine = program.blocks.every(({ affine }) => affine);
    const starts = new Int32Array(fixed.length + 1).map((_, k) => k);
    const values = new Float64Array(fixed.length).fill(1);
    this.fixedRows = { columns: n, starts, indices: Int32Array.from(fixed), values };
  }

  /** −∂S */
  jacobian(x: Float64Array): Coefficients {
    const { form } = this;
    if (!this.slopes || !this.isAffine) {
      const { starts, positions, values } = (this.factored ?? form.program).jacobian(x);
      this.slopes ??= new PaddedLists(
        this.unknowns,
        starts.slice(),
        positions,
        form.bounds.map(({ variable, sign }, b) => [variable, form.boundsOffset + b, sign]),
      );
      this.slopes.fill(this.slopes.values, values);
    }
    return { starts: this.slopes.starts, positions: this.slopes.indices, values: this.slopes.values };
  }

  /** ∂e, and then [J, −I]. */
  equalityJacobian(x: Float64Array): SparseRows {
    const { form, factored, unknowns } = this;
    const parts = form.nonlinearEnd > 0 ? [(factored ?? form.program).equalityJacobian(x)] : [];
    if (form.program.linearEqualities) parts.push(form.program.linearEqualities.A);
    parts.push(this.fixedRows);
    if (!factored) return stack(unknowns, parts);
    // The chain may use the arrays of the program's last answer.
    const own = stack(unknowns, parts);
    const { starts, indices, values } = factored.chain(x);
    this.chain ??= new PaddedLists(
      factored.count,
      starts.slice(),
      indices,
      Array.from({ length: factored.count }, (_, k) => [k, form.n + k, -1]),
    );
    this.chain.fill(this.chain.values, values);
    return stack(unknowns, [own, { columns: unknowns, ...this.chain }]);
  }

  /** Of weight·f − ⟨M, S⟩ + yᵀe. */
  hessian(x: Float64Array, weight: number, M: Float64Array, y: Float64Array): Curvature {
    const { form, factored } = this;
    const at = [x, weight, M.subarray(0, form.boundsOffset), y.subarray(0, form.nonlinearEnd)] as const;
    return (factored ?? form.structure).splitHessian(...at);
  }
}

/** tr(P·D·Q·D) is the Schur complement of one more block, which is the matrix variable itself. */
export function withKroneckerBlocks(
  blocks: readonly Block[],
  jacobian: Coefficients,
  terms: readonly KroneckerTerm[],
): { blocks: readonly Block[]; coefficients(jacobian: Coefficients): Coefficients } {
  if (terms.length === 0) return { blocks, coefficients: (same) => same };
  const all = layOut([...blocks, ...terms.map(({ order }) => ({ cone: SEMIDEFINITE, order }))]);
  const ones: Constant[] = [];
  terms.forEach(({ offset, order }, t) => {
    const corner = all[blocks.length + t].offset;
    for (let i = 0; i < order; i++) for (let j = 0; j <= i; j++) ones.push([offset++, corner + i * order + j, 1]);
  });
  const lists = new PaddedLists(jacobian.starts.length - 1, jacobian.starts, jacobian.positions, ones);
  const { starts, indices: positions } = lists;
  return {
    blocks: all,
    coefficients: ({ values }) => ({ starts, positions, values: lists.fill(lists.values, values) }),
  };
}
