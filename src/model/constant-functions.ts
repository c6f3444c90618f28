import type { Expression, Operand } from "./expression";
import type { Complex } from "./functions/complex";
import { angle, find, mod, rounded, sign } from "./functions/constants";
import { chol, expm, nullSpace, pinv, sqrtm } from "./functions/factorizations";
import type { Node } from "./graph/node";
import type { Broadcast, Kind, KindOf } from "./kinds";

/**
 * The methods of an {@link Expression} that no variable may enter. They are worked out at once, so a parameter in one
 * can no longer change.
 */
export abstract class ConstantFunctions<out K extends Kind, out F> {
  /** @internal */
  abstract readonly parts: Complex;
  abstract readonly kind: K;

  /** @internal */
  protected abstract make<R extends Kind, G>(value: Node | Complex, kind?: Kind): Expression<R, G>;
  /** @internal */
  protected abstract combine<R extends Kind, G>(
    other: Operand,
    operation: (a: Complex, b: Complex) => Node | Complex,
    kind?: Kind,
  ): Expression<R, G>;

  floor(): Expression<K, F> {
    return this.make(rounded("floor", this.parts), this.kind);
  }

  ceil(): Expression<K, F> {
    return this.make(rounded("ceil", this.parts), this.kind);
  }

  round(): Expression<K, F> {
    return this.make(rounded("round", this.parts), this.kind);
  }

  sign(): Expression<K, F> {
    return this.make(sign(this.parts), this.kind);
  }

  chol(): Expression<K, F> {
    return this.make(chol(this.parts), this.kind);
  }

  sqrtm(): Expression<K, F> {
    return this.make(sqrtm(this.parts), this.kind);
  }

  expm(): Expression<K, F> {
    return this.make(expm(this.parts), this.kind);
  }

  angle(): Expression<K> {
    return this.make(angle(this.parts), this.kind);
  }

  mod<B extends Operand>(divisor: B): Expression<Broadcast<K, KindOf<B>>> {
    return this.combine(divisor, mod);
  }

  pinv(): Expression<"matrix", F> {
    return this.make(pinv(this.parts), "matrix");
  }

  /** An orthonormal basis of the null space. */
  null(): Expression<"matrix", F> {
    return this.make(nullSpace(this.parts), "matrix");
  }

  /** The indices, for `pick`, of the entries that are not zero. */
  find(): number[] {
    return find(this.parts);
  }
}
