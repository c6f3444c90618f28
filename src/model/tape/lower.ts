import { entryCount, inOrder, isMove, isScalar, type Node, tooLarge } from "../graph/node";
import { Batches, type Operands, slotAt } from "./batches";
import type { RuleName } from "./entrywise-step";
import {
  append,
  build,
  type Flat,
  type Form,
  isPlaces,
  isShort,
  MAX_TERMS,
  moved,
  multipliedOut,
  type Places,
  type Terms,
} from "./forms";
import { DetStep, LogDetStep, SolveStep } from "./inverse-steps";
import { isCheaperByTerms, ProductStep } from "./product-step";
import { CURVATURE, OUTPUT, type Tag, WHOLE_CURVATURE } from "./step";
import { entriesOf, markOf, type Slot, type Store, ZERO } from "./store";

/** In terms for each entry. */
const LONGEST_COPIED = 16;

const MATRIX_STEPS = { product: ProductStep, solve: SolveStep, logdet: LogDetStep, det: DetStep };

/** What is known of a graph beyond its nodes. */
export interface Context {
  /** For each entry of a variable, its index in x. */
  readonly variables: ReadonlyMap<Node, Int32Array>;
  /** The present value of a node of degree 0: the steps rely on its zeros. */
  constantValue(node: Node): Float64Array;
  /** Whether it is a root or a power that no domain keeps from zero. */
  hasUnsignedBase(node: Node): boolean;
  /** The parts whose second derivatives may be asked for. */
  readonly curvedParts: number;
}

interface State extends Tag {
  needs: number;
  usesLeft: number;
  form: Form | undefined;
  slot: Slot | undefined;
}

/** Turns a graph into steps. Linear operations are fused, and constants are left for the tape to fill in. */
export class Lowering {
  readonly batches: Batches;
  readonly constants = new Map<Node, Places>();
  private readonly states = new Map<Node, State>();
  private entriesLowered = 0;

  /** `parts` says for each root which parts of the model need it. */
  constructor(
    private readonly store: Store,
    roots: readonly Node[],
    parts: readonly number[],
    private readonly context: Context,
  ) {
    this.batches = new Batches(store);
    const nodes = inOrder(roots, ({ degree }) => degree === 0).filter(({ degree }) => degree > 0);
    for (let r = 0; r < roots.length; r++) this.use(roots[r], parts[r]);
    for (let k = nodes.length - 1; k >= 0; k--) this.passNeeds(nodes[k]);
    for (const node of nodes) {
      const state = this.stateOf(node);
      state.form = this.lower(node, state);
      if (state.usesLeft > 1) this.settle(node);
      for (const arg of node.args) {
        const used = this.stateOf(arg);
        if (--used.usesLeft === 0) used.form = undefined;
      }
    }
  }

  /** Gives entries of a root, by default all, places of their own from `offset` on. */
  output(root: Node, needs: number, entries?: Int32Array): { terms: Terms; offset: number } {
    const terms = multipliedOut(this.formOf(root), entries?.length ?? entryCount(root), entries);
    return { terms, offset: this.batches.linear(terms, { degree: root.degree, needs: needs | OUTPUT }) };
  }

  private stateOf(node: Node): State {
    return this.states.get(node) as State;
  }

  private use(node: Node, needs: number): void {
    const state = this.states.get(node);
    if (!state) this.states.set(node, { degree: node.degree, needs, usesLeft: 1, form: undefined, slot: undefined });
    else {
      state.needs |= needs;
      state.usesLeft++;
    }
  }

  private passNeeds(node: Node): void {
    const state = this.stateOf(node);
    const isCurved = (state.needs & this.context.curvedParts) !== 0 && !isLinear(node);
    // These two read their own first derivatives too.
    if (isCurved && (node.op === "solve" || node.op === "det"))
      state.needs |= symmetricVariableIn(node) ? WHOLE_CURVATURE : CURVATURE;
    for (const arg of node.args) this.use(arg, state.needs | (isCurved ? CURVATURE : 0));
  }

  private lower(node: Node, tag: Tag): Form {
    const { op, args } = node;
    const [a, b] = args;
    this.entriesLowered += op === "add" || op === "subtract" ? 0 : entryCount(node);
    if (this.entriesLowered > MAX_TERMS) throw tooLarge("entries in its expressions", this.entriesLowered, MAX_TERMS);
    if (op === "variable") return placesOfUnknowns(this.context.variables.get(node) as Int32Array);
    if (op === "add" || op === "subtract") {
      return [
        [1, this.summand(a, node)],
        [op === "add" ? 1 : -1, this.summand(b, node)],
      ];
    }
    if (op === "multiply" && a.op === "constant") return this.scaled(node, b, a.value as Float64Array);
    if ((op === "multiply" || op === "divide") && b.op === "constant" && b.value) {
      return this.scaled(node, a, op === "divide" ? b.value.map((entry) => 1 / entry) : b.value);
    }
    if (op === "sum") {
      const form = this.shortFormOf(a);
      return build(1, (terms) => {
        for (let e = 0, count = entryCount(a); e < count; e++) append(terms, form, e, 1);
      });
    }
    if (isMove(op)) {
      if (op === "select" && entryCount(node) > entryCount(a)) this.placesOf(a);
      return moved(
        node,
        args.map((arg) => this.shortFormOf(arg)),
      );
    }
    if (op === "prod") return this.productOfEntries(this.placesOf(a), tag);
    if (op === "solve" || op === "logdet" || op === "det") return this.matrixStep(node, op, tag);
    const operands = this.operands(a, b ?? a);
    if (op !== "product") return this.batches.entrywise(this.ruleOf(node), operands, entryCount(node), tag);
    const isListed = isCheaperByTerms(node, operands.a, operands.b);
    return isListed ? this.batches.product(node, operands, tag) : this.matrixStep(node, op, tag);
  }

  private operands(a: Node, b: Node): Operands {
    return { a: this.placesOf(a), b: this.placesOf(b), varying: Number(a.degree > 0) + 2 * Number(b.degree > 0) };
  }

  private ruleOf(node: Node): RuleName {
    if (!this.context.hasUnsignedBase(node)) return node.op as RuleName;
    return node.op === "sqrt" ? "root" : "unsignedPower";
  }

  private matrixStep(node: Node, op: keyof typeof MATRIX_STEPS, tag: Tag): Places {
    const inputs = node.args.map((arg) => this.slotOf(arg));
    const variable = symmetricVariableIn(node);
    const offset = variable && this.context.variables.get(variable)?.[0];
    const make = (out: Slot) => new MATRIX_STEPS[op](this.store, tag, out, inputs, offset);
    const slot = this.batches.matrix(node, inputs, make);
    this.stateOf(node).slot = slot;
    return this.placesIn(slot);
  }

  /** By pairs, which needs no division. */
  private productOfEntries(places: Places, tag: Tag): Places {
    const read = { degree: tag.degree, needs: tag.needs | (tag.needs & this.context.curvedParts ? CURVATURE : 0) };
    let rest = places;
    while (rest.length > 1) {
      const half = rest.length >> 1;
      const pairs = { a: rest.subarray(0, half), b: rest.subarray(half, 2 * half), varying: 3 };
      const products = this.batches.entrywise("multiply", pairs, half, rest.length > 2 ? read : tag);
      rest = Int32Array.from([...products, ...rest.subarray(2 * half)]);
    }
    return rest;
  }

  private summand(arg: Node, sum: Node): Form {
    if (isScalar(arg) && !isScalar(sum)) this.settle(arg);
    return this.formOf(arg);
  }

  private scaled(node: Node, arg: Node, factors: Float64Array): Form {
    if (factors.length === 1) return [[factors[0], this.summand(arg, node)]];
    if (isScalar(arg)) this.settle(arg);
    const form = this.shortFormOf(arg);
    return build(entryCount(node), (terms, e) => append(terms, form, e, factors[e]));
  }

  private formOf(node: Node): Form {
    return node.degree === 0 ? this.constantPlaces(node) : (this.stateOf(node).form as Form);
  }

  private flatFormOf(node: Node): Flat {
    const form = this.formOf(node);
    if (!Array.isArray(form)) return form;
    const terms = multipliedOut(form, entryCount(node));
    this.stateOf(node).form = terms;
    return terms;
  }

  /** A long form gets entries of its own, so that a chain of operations does not copy ever more terms. */
  private shortFormOf(node: Node): Flat {
    const form = this.flatFormOf(node);
    return !isPlaces(form) && form.sources.length > LONGEST_COPIED * entryCount(node) ? this.placesOf(node) : form;
  }

  /** So does a node that is about to be copied, unless a copy is as cheap as a reference. */
  private settle(node: Node): void {
    const form = this.flatFormOf(node);
    if (!isPlaces(form) && !isShort(form)) this.placesOf(node);
  }

  private placesOf(node: Node): Places {
    const form = this.flatFormOf(node);
    if (isPlaces(form)) return form;
    const state = this.stateOf(node);
    state.slot = slotAt(this.batches.linear(form, state), node);
    state.form = this.placesIn(state.slot);
    return state.form;
  }

  /** The node's entries side by side, as the kernel takes them. */
  private slotOf(node: Node): Slot {
    const places = this.placesOf(node);
    const state = this.stateOf(node);
    const isInOrder = (): boolean => places.every((place, e) => place !== ZERO && place === places[0] + e);
    state.slot ??= slotAt(
      isInOrder() ? (places[0] ?? ZERO) : this.batches.linear(multipliedOut(places, places.length), state),
      node,
    );
    return state.slot;
  }

  private placesIn(slot: Slot): Places {
    const places = entriesOf(slot);
    for (let e = 0; e < places.length; e++) if (!this.store.canBeNonzero[places[e]]) places[e] = ZERO;
    return places;
  }

  private constantPlaces(node: Node): Places {
    const known = this.constants.get(node);
    if (known) return known;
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

function placesOfUnknowns(indices: Int32Array): Places {
  const places = new Int32Array(indices.length);
  for (let e = 0; e < indices.length; e++) places[e] = 1 + indices[e];
  return places;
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
