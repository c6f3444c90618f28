import { blockLength, sideOf } from "../cones/blocks";
import type { Cone } from "../cones/cone";
import { shapeOfValue } from "../cones/values";
import { invalid, readFields, readList, readMatrix, symmetrize } from "../core/input";
import { largestMagnitude } from "../core/vectors";
import type { CoefficientBuilder } from "./coefficient-builder";
import { AxisDifferences, type Box, differenceStep } from "./differences";
import type { ConstraintBlock } from "./program";

/** Triangles may differ by this share of the largest entry that the block has had: G itself may be near zero. */
const VALUE_ASYMMETRY = 1e-9;
/** Users' partials often come from differences, so they get more room. */
const PARTIAL_ASYMMETRY = 1e-6;

type Callback = (x: Float64Array) => unknown;

export function readCallback(owner: object, value: unknown, place: string): Callback {
  if (typeof value !== "function") throw invalid(place, value, "a function");
  return (x) => value.call(owner, x.slice());
}

/** Copies a list of numbers, which may be NaN or infinite. */
export function readNumbers(value: unknown, place: string, length: number, out: Float64Array, offset = 0): void {
  const list = readList(value, place, length);
  for (let i = 0; i < length; i++) {
    const entry = list[i];
    if (typeof entry !== "number") throw invalid(`${place}[${i}]`, entry, "a number");
    out[offset + i] = entry;
  }
}

/** One entry of `constraints` or `equalities`: its value and its derivatives, checked at every call. */
export class CallbackBlock implements ConstraintBlock {
  readonly cone: Cone;
  private readonly side: number;
  readonly order: number;
  readonly affine = false;
  private readonly value: Callback;
  private readonly partials: Callback | undefined;
  private readonly entries: Float64Array;
  private given: ArrayLike<unknown> = [];
  private differences: AxisDifferences | undefined;
  private centre: Float64Array | undefined;
  private largest = 0;

  constructor(
    constraint: unknown,
    readonly name: string,
    readonly offset: number,
    x0: Float64Array,
    private readonly box: Box,
  ) {
    if (typeof constraint !== "function" && (typeof constraint !== "object" || constraint === null)) {
      throw invalid(name, constraint, "a function, or an object with the function `value`");
    }
    const fields =
      typeof constraint === "function" ? { value: constraint } : readFields(constraint, name, ["value", "partials"]);
    this.value = readCallback(fields, fields.value, `${name}.value`);
    const { partials } = fields;
    this.partials = partials === undefined ? undefined : readCallback(fields, partials, `${name}.partials`);
    const shape = shapeOfValue(this.value(x0), `${name}(x0)`);
    this.cone = shape.cone;
    this.side = sideOf(shape);
    this.order = shape.order;
    this.entries = new Float64Array(blockLength(shape));
  }

  evaluate(x: Float64Array, out: Float64Array, offset = this.offset): void {
    this.read(this.value(x), out, offset, -1);
  }

  /** Readies `addPartial` for this x. */
  differentiate(x: Float64Array): void {
    if (this.partials) {
      this.given = readList(this.partials(x), `${this.name}.partials(x)`, x.length);
      return;
    }
    this.differences ??= new AxisDifferences((at, out) => this.evaluate(at, out, 0), this.entries.length, this.box);
    this.centre ??= new Float64Array(this.entries.length);
    this.evaluate(x, this.centre, 0);
  }

  /** Adds the lower triangle of ∂value/∂xᵢ. `unit` is the distance over which xᵢ matters. */
  addPartial(x: Float64Array, i: number, unit: number, out: CoefficientBuilder): void {
    const { entries, order, side, offset, differences, centre } = this;
    if (differences && centre) {
      const step = differenceStep(x[i], unit);
      if (differences.sample(x, centre, i, step) || differences.sample(x, centre, i, step / 100)) {
        for (let k = 0; k < entries.length; k++) entries[k] = differences.slope(k);
      } else entries.fill(this.box.lower[i] === this.box.upper[i] ? 0 : NaN);
    } else this.read(this.given[i], entries, 0, i);
    for (let p = 0; p < order; p++)
      for (let k = p * side; k <= p * side + (p % side); k++) out.add(offset + k, entries[k]);
  }

  private place(partial: number): string {
    return partial < 0 ? `${this.name}(x)` : `${this.name}.partials(x)[${partial}]`;
  }

  /** A lone NaN or infinity stands for a value of any shape that is not defined. */
  private read(value: unknown, out: Float64Array, offset: number, partial: number): void {
    const { order } = this;
    const { axes } = this.cone;
    if (typeof value === "number" && axes === 0) out[offset] = value;
    else if (typeof value === "number" && !Number.isFinite(value))
      out.fill(value, offset, offset + this.entries.length);
    else if (axes === 0) throw invalid(this.place(partial), value, "a number, like the value at x0");
    else if (axes === 1) readNumbers(value, this.place(partial), order, out, offset);
    else this.readSymmetric(value, out, offset, partial);
  }

  private readSymmetric(value: unknown, out: Float64Array, offset: number, partial: number): void {
    const { order } = this;
    const place = this.place(partial);
    readMatrix(value, place, order, order, out, offset, false);
    const size = largestMagnitude(out, offset, order * order);
    if (!(size < Infinity)) return;
    this.largest = Math.max(this.largest, size);
    symmetrize(out, offset, order, place, (partial < 0 ? VALUE_ASYMMETRY : PARTIAL_ASYMMETRY) * this.largest);
  }
}
