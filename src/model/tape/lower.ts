import { entryCount, isMove, isScalar, type Node, tooLarge } from "../graph/node";
import { Batches } from "./batches";
import type { RuleName } from "./entrywise-step";
import {
  type Flat,
  type Form,
  isPlaces,
  isShort,
  MAX_TERMS,
  moved,
  multipliedOut,
  type Places,
  scaledBy,
  type Terms,
  total,
} from "./forms";
import { DetStep, LogDetStep, SolveStep } from "./inverse-steps";
import { isCheaperByTerms, ProductStep } from "./product-step";
import { CURVATURE, OUTPUT, PARTS, type Step, type Tag, WHOLE_CURVATURE } from "./step";
import { entriesOf, markOf, type Slot, type Store, slotAt, ZERO } from "./store";

/** In terms for each entry. */
const LONGEST_COPIED = 16;

const MATRIX_STEPS = { product: ProductStep, solve: SolveStep, logdet: LogDetStep, det: DetStep };

/** What is known of a graph. */
export interface Context {
  /** All that the roots need, each after its arguments. */
  readonly nodes: readonly Node[];
  /** For each entry of a variable, its index in x. */
  readonly variables: ReadonlyMap<Node, Int32Array>;
  /** The present value of a node of degree 0: the steps rely on its zeros. */
  constantValue(node: Node): Float64Array;
  /** Whether it is a root or a power that no domain keeps from zero. */
  hasUnsignedBase(node: Node): boolean;
}

/** A node, and what has been made of it. */
interface Item extends Tag {
  readonly node: Node;
  readonly args: readonly Item[];
  needs: number;
  usesLeft: number;
  /** An entrywise product that only a sum uses, as in tr(W·X). Its form is that of the sum, which saves memory. */
  isSummed: boolean;
  form: Form | undefined;
  slot: Slot | undefined;
}

/** Turns a graph into steps. Linear operations are fused, and constants are left for the tape to fill in. */
export class Lowering {
  readonly batches: Batches;
  readonly constants = new Map<Node, Places>();
  /** Each at the `place` of its node. */
  private readonly items: Item[] = [];
  private entriesLowered = 0;

  /** `parts` says for each root which parts of the model need it. */
  constructor(
    private readonly store: Store,
    roots: readonly Node[],
    parts: readonly number[],
    private readonly context: Context,
  ) {
    this.batches = new Batches(store);
    const itemOf = (node: Node): Item => this.items[node.place];
    const varying: Item[] = [];
    for (const node of context.nodes) {
      const { degree } = node;
      const args = degree > 0 ? node.args.map(itemOf) : [];
      const item: Item = {
        node,
        args,
        degree,
        needs: 0,
        usesLeft: 0,
        isSummed: false,
        form: undefined,
        slot: undefined,
      };
      node.place = this.items.push(item) - 1;
      if (degree > 0) varying.push(item);
    }
    for (let r = 0; r < roots.length; r++) use(itemOf(roots[r]), parts[r]);
    for (let k = varying.length - 1; k >= 0; k--) this.passNeeds(varying[k]);
    for (const { node, args } of varying) {
      if (node.op !== "sum" || args[0].node.op !== "multiply" || args[0].usesLeft > 1) continue;
      args[0].isSummed = args[0].args.every((factor) => factor.node.op !== "constant");
    }
    for (const item of varying) {
      item.form = this.lower(item);
      if (item.usesLeft > 1) this.settle(item);
      for (const arg of item.args) if (--arg.usesLeft === 0) arg.form = undefined;
    }
  }

  /** Gives entries of a root, by default all, places of their own from `offset` on. */
  output(root: Node, needs: number, entries?: Int32Array): { terms: Terms; offset: number } {
    const terms = multipliedOut(this.formOf(this.items[root.place]), entries?.length ?? entryCount(root), entries);
    return { terms, offset: this.batches.linear(terms, { degree: root.degree, needs: needs | OUTPUT }) };
  }

  private passNeeds(item: Item): void {
    const { node } = item;
    // These two read their own first derivatives too.
    if ((node.op === "solve" || node.op === "det") && item.needs & PARTS.all)
      item.needs |= symmetricVariableIn(node) ? WHOLE_CURVATURE : CURVATURE;
    const needs = isLinear(node) ? item.needs : needsBelowCurved(item);
    for (const arg of item.args) use(arg, needs);
  }

  private lower(item: Item): Form {
    const { node, args } = item;
    const { op } = node;
    const a = args[0];
    const b = args[1] ?? a;
    if (op === "add" || op === "subtract") {
      return [
        [1, this.summand(a, node)],
        [op === "add" ? 1 : -1, this.summand(b, node)],
      ];
    }
    this.entriesLowered += entryCount(node);
    if (this.entriesLowered > MAX_TERMS) throw tooLarge("entries in its expressions", this.entriesLowered, MAX_TERMS);
    if (op === "variable") return (this.context.variables.get(node) as Int32Array).map((i) => 1 + i);
    if (op === "multiply" && a.node.op === "constant") return this.scaled(node, b, a.node.value as Float64Array);
    if ((op === "multiply" || op === "divide") && b.node.op === "constant") {
      const factors = b.node.value as Float64Array;
      return this.scaled(node, a, op === "divide" ? factors.map((entry) => 1 / entry) : factors);
    }
    if (op === "sum") return a.isSummed ? this.formOf(a) : total(this.shortFormOf(a), entryCount(a.node));
    if (isMove(op)) {
      if (op === "select" && entryCount(node) > entryCount(a.node)) this.placesOf(a);
      const forms = args.map((arg) => this.shortFormOf(arg));
      return moved(node, forms);
    }
    if (op === "prod") return this.productOfEntries(this.placesOf(a), item);
    if (op === "solve" || op === "logdet" || op === "det") return this.matrixStep(item, op);
    const varying = Number(a.degree > 0) + 2 * Number(b.degree > 0);
    const operands = { a: this.placesOf(a), b: this.placesOf(b), varying };
    if (op !== "product")
      return this.batches.entrywise(this.ruleOf(node), operands, entryCount(node), item, item.isSummed);
    const isListed = isCheaperByTerms(node, operands.a, operands.b);
    return isListed ? this.batches.product(node, operands, item) : this.matrixStep(item, op);
  }

  private ruleOf(node: Node): RuleName {
    if (!this.context.hasUnsignedBase(node)) return node.op as RuleName;
    return node.op === "sqrt" ? "root" : "unsignedPower";
  }

  private matrixStep(item: Item, op: keyof typeof MATRIX_STEPS): Places {
    const inputs = item.args.map((arg) => this.slotOf(arg));
    const variable = symmetricVariableIn(item.node);
    const offset = variable && this.context.variables.get(variable)?.[0];
    const make = (out: Slot): Step => new MATRIX_STEPS[op](this.store, item, out, inputs, offset);
    item.slot = this.batches.matrix(item.node, inputs, make);
    return this.placesIn(item.slot);
  }

  /** By pairs, which needs no division. */
  private productOfEntries(places: Places, tag: Tag): Places {
    const inner = { degree: tag.degree, needs: needsBelowCurved(tag) };
    let rest = places;
    while (rest.length > 1) {
      const half = rest.length >> 1;
      const pairs = { a: rest.subarray(0, half), b: rest.subarray(half, 2 * half), varying: 3 };
      const products = this.batches.entrywise("multiply", pairs, half, rest.length > 2 ? inner : tag);
      rest = Int32Array.from([...products, ...rest.subarray(2 * half)]);
    }
    return rest;
  }

  private summand(arg: Item, sum: Node): Form {
    if (isScalar(arg.node) && !isScalar(sum)) this.settle(arg);
    return this.formOf(arg);
  }

  private scaled(node: Node, arg: Item, factors: Float64Array): Form {
    if (factors.length === 1) return [[factors[0], this.summand(arg, node)]];
    if (isScalar(arg.node)) this.settle(arg);
    return scaledBy(this.shortFormOf(arg), factors);
  }

  private formOf(item: Item): Form {
    item.form ??= this.constantPlaces(item.node);
    return item.form;
  }

  private flatFormOf(item: Item): Flat {
    const form = this.formOf(item);
    if (!Array.isArray(form)) return form;
    item.form = multipliedOut(form, entryCount(item.node));
    return item.form;
  }

  /** A long form gets entries of its own, so that a chain of operations does not copy ever more terms. */
  private shortFormOf(item: Item): Flat {
    const form = this.flatFormOf(item);
    return !isPlaces(form) && form.length > LONGEST_COPIED * entryCount(item.node) ? this.placesOf(item) : form;
  }

  /** So does a node that is about to be copied, unless a copy is as cheap as a reference. */
  private settle(item: Item): void {
    const form = this.flatFormOf(item);
    if (!isPlaces(form) && !isShort(form)) this.placesOf(item);
  }

  private placesOf(item: Item): Places {
    const form = this.flatFormOf(item);
    if (isPlaces(form)) return form;
    item.slot = slotAt(this.batches.linear(form, item), item.node);
    item.form = this.placesIn(item.slot);
    return item.form;
  }

  /** The node's entries side by side, as the kernel takes them. */
  private slotOf(item: Item): Slot {
    const places = this.placesOf(item);
    if (item.slot) return item.slot;
    const isInOrder = places.every((place, e) => place !== ZERO && place === places[0] + e);
    const offset = isInOrder ? (places[0] ?? ZERO) : this.batches.linear(multipliedOut(places, places.length), item);
    item.slot = slotAt(offset, item.node);
    return item.slot;
  }

  private placesIn(slot: Slot): Places {
    return entriesOf(slot).map((entry) => (this.store.canBeNonzero[entry] ? entry : ZERO));
  }

  /** Only the entries that are not zero lie on the tape. */
  private constantPlaces(node: Node): Places {
    const { store } = this;
    const value = this.context.constantValue(node);
    const places = new Int32Array(value.length);
    let next = store.length;
    for (let e = 0; e < value.length; e++) if (value[e] !== 0) places[e] = next++;
    store.addEntries(next - store.length);
    for (let e = 0; e < value.length; e++) store.canBeNonzero[places[e]] = markOf(value[e]);
    this.constants.set(node, places);
    return places;
  }
}

/** What the arguments of a step with curvature are needed for. */
const needsBelowCurved = ({ needs }: Tag): number => (needs & PARTS.all ? needs | CURVATURE : needs);

function use(item: Item, needs: number): void {
  item.needs |= needs;
  item.usesLeft++;
}

function isLinear({ op, args: [a, b] }: Node): boolean {
  if (op === "multiply" || op === "product") return a.degree === 0 || b.degree === 0;
  return op === "divide" ? b.degree === 0 : op === "add" || op === "subtract" || op === "sum" || isMove(op);
}

/** X, for log det(c·X + C) or (c·X)⁻¹C with a symmetric variable X. */
function symmetricVariableIn({ op, args }: Node): Node | undefined {
  if (op !== "logdet" && (op !== "solve" || args[1].degree > 0)) return undefined;
  let node = args[0];
  while (node.degree === 1 && node.args.length === 2) {
    const [varying, other] = node.args[0].degree > 0 ? node.args : node.args.toReversed();
    const scales = (node.op === "multiply" || node.op === "divide") && isScalar(other);
    const shifts = (node.op === "add" || node.op === "subtract") && op === "logdet";
    if (other.degree > 0 || !(scales || shifts)) return undefined;
    node = varying;
  }
  return node.op === "variable" && node.symmetric && node.rows === args[0].rows ? node : undefined;
}
