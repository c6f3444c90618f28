import { forEachMove } from "../graph/evaluate";
import { countUses, entryCount, inOrder, isMove, isScalar, type Node, type Size, tooLarge } from "../graph/node";
import { type Argument, EntrywiseStep } from "./entrywise-step";
import { DetStep, LogDetStep, SolveStep } from "./inverse-steps";
import { LinearStep, type Terms, VariableStep } from "./linear-steps";
import { ProductStep } from "./product-step";
import { markOf, type Slot, type Step, type Store } from "./store";

/** Bounds the time and the memory of compiling, to seconds and about a GiB. */
const MAX_TERMS = 2 ** 26;

/** In terms for each entry. */
const LONGEST_COPIED = 16;

const MATRIX_STEPS: Partial<Record<Node["op"], new (store: Store, out: Slot, inputs: Slot[]) => Step>> = {
  product: ProductStep,
  solve: SolveStep,
  logdet: LogDetStep,
  det: DetStep,
};

/** A weighted sum that is not yet multiplied out, so that a chain of n additions takes time n, not n². */
type Sum = (readonly [factor: number, form: Form])[];

/** A matrix as a linear function of entries on the tape. It gets a slot of its own only when a step needs that. */
type Form = Slot | Terms | Sum;

const noTerms = (): Terms => ({ starts: [0], sources: [], factors: [] });

/** Turns a graph into steps. Linear operations are fused, and constants are left for the tape to fill in. */
export class Lowering {
  readonly steps: Step[] = [];
  readonly constants = new Map<Node, Slot>();
  private readonly slots: Slot[] = [];
  private readonly forms = new Map<Node, Form>();
  private readonly usesLeft: Map<Node, number>;
  private termCount = 0;

  /** `constantValue` gives the present value of a node of degree 0: the steps rely on its zeros. */
  constructor(
    private readonly store: Store,
    roots: readonly Node[],
    variables: ReadonlyMap<Node, Int32Array>,
    private readonly constantValue: (node: Node) => Float64Array,
  ) {
    const nodes = inOrder(roots, ({ degree }) => degree === 0).filter(({ degree }) => degree > 0);
    this.usesLeft = countUses(nodes, roots);
    for (const node of nodes) {
      const indices = variables.get(node);
      const form = indices ? this.keep(new VariableStep(store, this.addSlot(node), indices)).out : this.lower(node);
      this.forms.set(node, form);
      if ((this.usesLeft.get(node) as number) > 1) this.settle(node);
      for (const arg of node.args) this.release(arg);
    }
  }

  /** A step whose output is a column of these entries of a root. */
  output(root: Node, entries: readonly number[]): LinearStep {
    const form = this.formOf(root);
    const terms = noTerms();
    for (const entry of entries) {
      this.append(terms, form, entry, 1);
      terms.starts.push(terms.sources.length);
    }
    return this.linearStep({ rows: entries.length, columns: 1, degree: root.degree }, terms);
  }

  /** The slot that holds an entry of the tape. */
  slotAt(entry: number): Slot {
    let [low, high] = [0, this.slots.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.slots[middle].offset <= entry) low = middle;
      else high = middle - 1;
    }
    return this.slots[low];
  }

  private lower(node: Node): Form {
    const { op, args } = node;
    const [a, b] = args;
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
    if (op === "sum") return this.total(a);
    if (isMove(op)) return this.moved(node);
    const MatrixStep = MATRIX_STEPS[op];
    if (MatrixStep) {
      const inputs = args.map((arg) => this.slotOf(arg));
      return this.keep(new MatrixStep(this.store, this.addSlot(node), inputs)).out;
    }
    const given = args.map((arg) => this.argument(arg));
    return this.keep(new EntrywiseStep(this.store, this.addSlot(node), op, given)).out;
  }

  /** A mere rearrangement is not copied: a repeated row, as in A·diag(w), would repeat its derivatives too. */
  private argument(node: Node): Argument {
    const form = this.formOf(node);
    const { degree } = node;
    const stride = isScalar(node) ? 0 : 1;
    if (
      "starts" in form &&
      form.starts.every((start, e) => start === e) &&
      form.factors.every((factor) => factor === 1)
    ) {
      return { degree, slots: this.slotsOf(form), place: (e) => form.sources[stride * e] };
    }
    const slot = this.slotOf(node);
    return { degree, slots: [slot], place: (e) => slot.offset + stride * e };
  }

  private summand(arg: Node, sum: Node): Form {
    if (isScalar(arg) && !isScalar(sum)) this.settle(arg);
    return this.forms.get(arg) ?? this.formOf(arg);
  }

  private scaled(node: Node, arg: Node, factors: Float64Array): Form {
    if (factors.length === 1) return [[factors[0], this.summand(arg, node)]];
    if (isScalar(arg)) this.settle(arg);
    const form = this.shortFormOf(arg);
    return this.build(node, (terms, e) => this.append(terms, form, e, factors[e]));
  }

  private total(arg: Node): Terms {
    const form = this.shortFormOf(arg);
    return this.build({ rows: 1, columns: 1 }, (terms) => {
      for (let e = 0; e < entryCount(arg); e++) this.append(terms, form, e, 1);
    });
  }

  private moved(node: Node): Terms {
    if (node.op === "select" && entryCount(node) > entryCount(node.args[0])) this.slotOf(node.args[0]);
    const forms = node.args.map((arg) => this.shortFormOf(arg));
    const terms = noTerms();
    const endEntriesBefore = (entry: number): void => {
      while (terms.starts.length <= entry) terms.starts.push(terms.sources.length);
    };
    this.count(entryCount(node));
    forEachMove(node, (to, argument, from) => {
      endEntriesBefore(to);
      this.append(terms, forms[argument], from, 1);
    });
    endEntriesBefore(entryCount(node));
    return terms;
  }

  private build(size: Size, fill: (terms: Terms, entry: number) => void): Terms {
    const terms = noTerms();
    this.count(entryCount(size));
    for (let e = 0; e < entryCount(size); e++) {
      fill(terms, e);
      terms.starts.push(terms.sources.length);
    }
    return terms;
  }

  /** Adds factor·(an entry of a form) to the entry being built. A 1×1 form serves for every entry. */
  private append(terms: Terms, form: Slot | Terms, entry: number, factor: number): void {
    if (factor === 0) return;
    if ("offset" in form) {
      const source = form.offset + (isScalar(form) ? 0 : entry);
      if (!this.store.canBeNonzero[source]) return;
      terms.sources.push(source);
      terms.factors.push(factor);
    } else {
      const e = form.starts.length === 2 ? 0 : entry;
      for (let t = form.starts[e]; t < form.starts[e + 1]; t++) {
        terms.sources.push(form.sources[t]);
        terms.factors.push(factor * form.factors[t]);
      }
    }
    if (terms.sources.length > MAX_TERMS) throw tooLarge("terms", terms.sources.length, MAX_TERMS);
  }

  /** A node's form, multiplied out. */
  private formOf(node: Node): Slot | Terms {
    if (node.degree === 0) return this.constantSlot(node);
    const form = this.forms.get(node) as Form;
    if (!Array.isArray(form)) return form;
    const parts: [number, Slot | Terms][] = [];
    for (const pending: Sum = [[1, form]]; pending.length > 0; ) {
      const [factor, part] = pending.pop() as Sum[number];
      if (!Array.isArray(part)) parts.push([factor, part]);
      else for (const [inner, child] of part.toReversed()) pending.push([factor * inner, child]);
    }
    const terms = this.build(node, (built, e) => {
      for (const [factor, part] of parts) this.append(built, part, e, factor);
    });
    this.forms.set(node, terms);
    return terms;
  }

  /** A long form gets a slot, so that a chain of operations does not copy ever more terms. */
  private shortFormOf(node: Node): Slot | Terms {
    const form = this.formOf(node);
    return "starts" in form && form.sources.length > LONGEST_COPIED * entryCount(node) ? this.slotOf(node) : form;
  }

  /** Gives a slot to a node that is about to be copied, unless a copy is as cheap as a reference. */
  private settle(node: Node): void {
    const form = this.formOf(node);
    if ("starts" in form && form.starts.some((start, e) => form.starts[e + 1] > start + 1)) this.slotOf(node);
  }

  private slotOf(node: Node): Slot {
    const form = this.formOf(node);
    if ("offset" in form) return form;
    const { out } = this.linearStep(node, form);
    this.forms.set(node, out);
    return out;
  }

  private constantSlot(node: Node): Slot {
    const known = this.constants.get(node);
    if (known) return known;
    const slot = this.addSlot(node);
    const value = this.constantValue(node);
    for (let e = 0; e < value.length; e++) this.store.canBeNonzero[slot.offset + e] = markOf(value[e]);
    this.constants.set(node, slot);
    return slot;
  }

  private slotsOf({ sources }: Terms): Slot[] {
    const slots = new Set<Slot>();
    let last: Slot | undefined;
    for (const source of sources) {
      if (last && source >= last.offset && source < last.offset + entryCount(last)) continue;
      last = this.slotAt(source);
      slots.add(last);
    }
    return [...slots];
  }

  private linearStep(shape: Size & { degree: number }, terms: Terms): LinearStep {
    return this.keep(new LinearStep(this.store, this.addSlot(shape), this.slotsOf(terms), terms));
  }

  private addSlot(shape: Size & { degree: number }): Slot {
    const slot = this.store.addSlot(shape, shape.degree);
    this.slots.push(slot);
    return slot;
  }

  private keep<S extends Step>(step: S): S {
    this.steps.push(step);
    return step;
  }

  private release(node: Node): void {
    const left = (this.usesLeft.get(node) as number) - 1;
    this.usesLeft.set(node, left);
    if (left === 0) this.forms.delete(node);
  }

  private count(entries: number): void {
    this.termCount += entries;
    if (this.termCount > MAX_TERMS) throw tooLarge("entries in its expressions", this.termCount, MAX_TERMS);
  }
}
