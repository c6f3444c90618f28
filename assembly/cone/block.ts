// The interface of a cone. A block of the slack S lies in a cone K with a logarithmically homogeneous barrier f, and its
// multiplier M in the dual cone K*. The central path is M = −μ∇f(S). Nothing here assumes that K is symmetric.
//
// A scaling is a positive definite operator W, which is μ∇²f(S) on the central path. It is given in two forms:
// - as a product, W(D) = sym(left·multiplyRight(D)), for the direction;
// - as a sum, for the KKT solvers: a weight for each scalar, sym(left·D·right) on the matrix, and Σ σₖuₖuₖᵀ on the whole.
//
// An array that is passed to an operation starts at the block's own entries, or at its own rows.
import { copy, Doubles } from "../arrays";
import { LogProduct } from "./log-product";
import { multiplyEntries, multiplyMatrices } from "./products";

/** What the host says of a block, as `copyInShapes` in src/kernel/cone.ts writes it. */
@unmanaged
export class BlockShape {
  kind: i32;
  order: i32;
  /** Tells the cones of one kind and order apart, as an exponent does. */
  parameter: f64;
}

/** The point at which W is taken, and the two factors of W. These are flat arrays of all blocks. */
@unmanaged
export class Scaling {
  /** ⟨S, M⟩ over the degree of all blocks. */
  mu: f64;
  S: Doubles;
  M: Doubles;
  factorS: Doubles;
  factorM: Doubles;
  /** −∇f(S) */
  negativeGradient: Doubles;
  left: Doubles;
  right: Doubles;
  /** Whether left and right are −∇f(S) and M in every block, and so share their arrays. */
  isShared: bool;
}

/** gᵀWg = outerWeight·(outerᵀg)² + the least of Σ rowWeight·(gᵣ + couplingᵣ·t)² + pivot·t² over t. No weight is negative. */
@unmanaged
export class LiftedScaling {
  rowWeight: f64;
  outerWeight: f64;
  pivot: f64;
  outer: Doubles;
  coupling: Doubles;
}

export abstract class Block {
  /** A point is so many scalars, and then a symmetric matrix of this order, row by row. Either part may be empty. */
  scalars: i32;
  order: i32;
  /** ν = −⟨∇f(S), S⟩ */
  degree: i32;
  /** The number of terms σₖuₖuₖᵀ in W. */
  outerProducts: i32;
  /** So many of the first scalars have negative weights in W, which its outer products make up for. */
  negativeWeights: i32;
  /** Whether each row is an inequality of its own. */
  isPolyhedral: bool;
  /** Whether each row may have its own unit: D·K·D = K for every positive diagonal D. */
  scalesRowsApart: bool;

  /** Where its entries start in a flat array, and the number of its first row among those of all blocks. */
  offset: i32;
  firstRow: i32;
  /** Room for its matrix, free between calls. */
  scratch: Doubles;
  /** The terms and the cells of its matrix in the linear map. */
  firstTerm: i32;
  endTerm: i32;
  firstCell: i32;
  endCell: i32;
  /** If the first term is c·11ᵀ and the others have few entries: a place in the matrix that only it fills. Else 0. */
  onesPlace: i32;

  @inline
  get rows(): i32 {
    return this.scalars + this.order;
  }

  @inline
  get length(): i32 {
    return this.scalars + this.order * this.order;
  }

  @inline
  get matrixOffset(): i32 {
    return this.offset + this.scalars;
  }

  @inline
  get matrixRow(): i32 {
    return this.firstRow + this.scalars;
  }

  @inline
  get endRow(): i32 {
    return this.firstRow + this.rows;
  }

  @inline
  get hasTerms(): bool {
    return this.endTerm > this.firstTerm;
  }

  /** The position of a row's diagonal entry in a flat array. The row of a scalar has no other entries. */
  @inline
  diagonal(row: i32): i32 {
    return this.offset + row + max(row - this.scalars, 0) * this.order;
  }

  @inline
  firstColumn(row: i32): i32 {
    return min(row, this.scalars);
  }

  @inline
  endColumn(row: i32): i32 {
    return row < this.scalars ? row + 1 : this.rows;
  }

  /** The row, among those of all blocks, whose unit this row has. */
  @inline
  unitRow(row: i32): i32 {
    return this.firstRow + (this.scalesRowsApart ? row : 0);
  }

  /** Sets the properties up to `scalesRowsApart`, which are zero before. */
  abstract load(shape: BlockShape): void;

  /** L ← the form of S that the other operations work from. False unless S is inside K. */
  abstract factor(S: Doubles, L: Doubles): bool;
  /** The same for M and K*. */
  abstract factorDual(M: Doubles, L: Doubles): bool;
  /** Multiplies `product` by exp(−f(S)), from the factor of S. */
  abstract barrier(L: Doubles, product: LogProduct): void;
  /** out ← −∇f(S), from the factor of S. */
  abstract negativeGradient(L: Doubles, out: Doubles): void;

  /**
   * The longest t ≤ limit with S + t·D in K. It may be an estimate, since the new point is factorised. `isLikely` says
   * that the limit is often reached.
   */
  abstract longestStep(S: Doubles, L: Doubles, D: Doubles, limit: f64, isLikely: bool, work: Doubles): f64;
  /** The same for M and K*. */
  abstract longestDualStep(M: Doubles, L: Doubles, D: Doubles, limit: f64, isLikely: bool, work: Doubles): f64;

  /**
   * R ← a multiple of the central point, in these units of the rows, that is `spread` > 1 times as large as C. So R − C is
   * inside K. R is zero before. Returns the size that the block asks of the others' multipliers, at least 1.
   */
  abstract shiftInside(C: Doubles, unit: Doubles, spread: f64, R: Doubles): f64;
  /** M ← a point inside K* with ⟨S, M⟩ = νμ, which is −μ∇f(S) if S is a central point. M is zero before. */
  abstract startDual(S: Doubles, mu: f64, M: Doubles): void;
  /** ⟨E, M⟩ for the central point E = −∇f(E), in these units of the rows. On K* it is a norm. */
  abstract dualNorm(M: Doubles, unit: Doubles): f64;

  /** Turns Z, and a number for each row, into the form that `split` works from. False if Z is not finite. */
  abstract prepareSplit(Z: Doubles, values: Doubles, work: Doubles): bool;
  /** The one pair with S − M = Z and M = −μ∇f(S). As μ falls, S tends to the projection of Z on K. */
  abstract split(Z: Doubles, values: Doubles, mu: f64, S: Doubles | null, M: Doubles, work: Doubles): void;

  /**
   * Lays out what W needs beside its two factors, and returns whether those are −∇f(S) and M. With `hasEqualFactors`,
   * they have to be one matrix.
   */
  abstract layOutScaling(hasEqualFactors: bool): bool;
  /** Fills its part of `left` and `right`. False if rounding leaves no scaling. */
  scale(scaling: Scaling, _work: Doubles): bool {
    copy(this.length, scaling.negativeGradient.from(this.offset), scaling.left.from(this.offset));
    copy(this.length, scaling.M.from(this.offset), scaling.right.from(this.offset));
    return true;
  }

  /** product ← keep·product + what `left` turns into W(D), with `keep` 0 or 1. */
  abstract multiplyRight(D: Doubles, right: Doubles, keep: f64, product: Doubles): void;
  /** out ← left·product: entry by entry for the scalars. A cone may know a quicker way to the same result. */
  multiplyLeft(left: Doubles, product: Doubles, out: Doubles): void {
    const first = this.scalars;
    multiplyEntries(first, left, product, 0, out);
    multiplyMatrices(this.order, left.from(first), product.from(first), 0, out.from(first));
  }
  /**
   * Q ← what `left` turns into the corrector's term of higher order. On the central path that is
   * −½∇³f(S)[dS, ∇²f(S)⁻¹·dM]. It may overwrite dS and dM.
   */
  abstract higherOrderTerm(scaling: Scaling, dS: Doubles, dM: Doubles, Q: Doubles): void;

  /** out ← the weights of the scalars in W. */
  weighScalars(left: Doubles, right: Doubles, out: Doubles): void {
    multiplyEntries(this.scalars, left, right, 0, out);
  }
  /** σₖ and uₖ, for a cone that has outer products. Only the dense solver takes a negative σₖ. */
  outerWeight(_k: i32, _left: Doubles): f64 {
    return unreachable();
  }
  outerVector(_k: i32, _right: Doubles): Doubles {
    return unreachable();
  }
  /** For a cone that has negative weights, since the sparse solver takes the root of the weight of a long row. */
  liftScaling(_left: Doubles, _right: Doubles, _out: LiftedScaling): void {
    unreachable();
  }

  /** Tells that the matrix of every point is zero where the lower triangle of `pattern` is, but for its diagonal. */
  exploitPattern(_pattern: Doubles): void {}
  /** The multiply-adds of one direction and its step lengths, beyond the passes over the entries. */
  directionOperations(): f64 {
    return 0;
  }
}

/** AssemblyScript dispatches a method on the class id that stands so many bytes before the object. */
const CLASS_ID_BYTES: usize = 8;
/** The room of a block: its class id, the fields above, and a few of its cone's own. */
export const BLOCK_BYTES: i32 = 80;

/** Blocks side by side. They are laid out like any other array, and never allocated by `new`. */
@unmanaged
export class Blocks {
  @inline
  at(index: i32): Block {
    return changetype<Block>(changetype<usize>(this) + ((index * BLOCK_BYTES) as usize) + CLASS_ID_BYTES);
  }
}

/** Makes the block an object of the class T, with all fields zero. */
export function construct<T extends Block>(block: Block): void {
  if (offsetof<T>() + CLASS_ID_BYTES > (BLOCK_BYTES as usize)) ERROR("The fields of this cone exceed BLOCK_BYTES.");
  const start = changetype<usize>(block) - CLASS_ID_BYTES;
  for (let at: usize = 0; at < (BLOCK_BYTES as usize); at += 8) store<f64>(start + at, 0);
  store<u32>(start, idof<T>());
}
