// SeDuMi's problem: minimise cᵀx subject to Ax = b and x in the cone K.
import { NlsdpError } from "../../core/errors";
import { notANumber } from "../../core/input";
import { MAX_ORDER, MAX_SCALARS } from "../../core/limits";
import {
  checkCount,
  countOf,
  type Full,
  type MatlabArray,
  type Sparse,
  toFull,
  type Variables,
  variableOf,
  wrongKind,
} from "../matlab/array";

/** x holds so many free entries, nonnegative ones, and then second-order, rotated and semidefinite cones of these orders. */
export interface Cones {
  f: number;
  l: number;
  q: number[];
  r: number[];
  s: number[];
}

export interface SedumiProblem {
  /** With a row for each entry of b. */
  A: Sparse;
  b: Float64Array;
  c: Float64Array;
  K: Cones;
  /** A sentence for each thing that the file leaves open. */
  assumptions: string[];
}

/** Fields of K that make entries complex. SeDuMi reads no others besides the cones. */
const COMPLEX_FIELDS = ["xcomplex", "ycomplex", "scomplex", "z"];

const sum = (list: number[]): number => list.reduce((total, term) => total + term, 0);
const wrongSize = (message: string): NlsdpError => new NlsdpError("wrong-size", message);

function readReal(array: MatlabArray, name: string): Full | Sparse {
  if (array.kind !== "full" && array.kind !== "sparse") throw wrongKind(name, array, "a matrix");
  if (array.size.length > 2) throw wrongSize(`${name} is ${array.size.join("×")}, but must be a matrix.`);
  if (array.im?.some((part) => part !== 0)) {
    throw new NlsdpError("invalid-input", `${name} is complex, but must be real. Write the problem as a model.`);
  }
  const faulty = array.re.find((entry) => !Number.isFinite(entry));
  if (faulty !== undefined) throw notANumber(`An entry of ${name}`, faulty);
  return array;
}

function readVector(array: MatlabArray, name: string): Float64Array {
  const { size, re } = toFull(readReal(array, name), name);
  if (Math.min(...size) > 1) throw wrongSize(`${name} is ${size.join("×")}, but must be a vector.`);
  return re;
}

function readCones(array: MatlabArray): Cones {
  if (array.kind !== "struct" || array.items.length !== 1) throw wrongKind("K", array, "one struct");
  const orders: Record<string, number[]> = { f: [], l: [], q: [], r: [], s: [] };
  for (const [field, unread] of array.items[0]) {
    const isComplex = COMPLEX_FIELDS.includes(field);
    if (!isComplex && !Object.hasOwn(orders, field)) continue;
    // A 0 stands for no cone.
    const list = [...readVector(unread(), `K.${field}`)].filter((order) => order !== 0);
    if (list.length === 0) continue;
    if (isComplex)
      throw new NlsdpError("invalid-input", `K.${field} is not supported. Write a complex problem as a model.`);
    const [least, most] = [field === "r" ? 2 : 1, field === "s" ? MAX_ORDER : MAX_SCALARS];
    const faulty = list.find((order) => !Number.isInteger(order) || order < least || order > most);
    if (faulty !== undefined)
      throw wrongSize(`K.${field} holds ${faulty}, but must hold whole numbers from ${least} to ${most}.`);
    orders[field] = list;
  }
  const { f, l, q, r, s } = orders;
  return { f: sum(f), l: sum(l), q, r, s };
}

function toSparse(matrix: Full | Sparse): Sparse {
  if (matrix.kind === "sparse") return matrix;
  const { size, re } = matrix;
  const places: number[] = [];
  for (let k = 0; k < re.length; k++) if (re[k] !== 0) places.push(k);
  const [rows, columns] = [places.map((k) => k % size[0]), places.map((k) => Math.floor(k / size[0]))];
  return { kind: "sparse", size, rows, columns, re: Float64Array.from(places, (k) => re[k]) };
}

const transposed = (A: Sparse): Sparse => ({ ...A, size: [A.size[1], A.size[0]], rows: A.columns, columns: A.rows });

export function readSedumi(variables: Variables): SedumiProblem {
  const has = (name: string): boolean => variables.has(name);
  const name = has("At") ? "At" : "A";
  if (!has(name) || !["b", "c", "K"].some(has)) {
    const advice = "A problem in SeDuMi's form has A or At, b, c and K. Other variables are data for a model.";
    throw new NlsdpError("invalid-input", `The file has no ${has(name) ? "b, c or K" : "A"}. ${advice}`);
  }
  const assumptions: string[] = [];
  const [b, c] = ["b", !has("c") && has("C") ? "C" : "c"].map((vector) => {
    if (has(vector)) return readVector(variableOf(variables, vector), vector);
    assumptions.push(`The file has no ${vector}, so it is taken as zero.`);
    return new Float64Array();
  });
  const given = toSparse(readReal(variableOf(variables, name), name));
  // Without K, SeDuMi takes x ≥ 0. If c does not give its length, it is the side of A that b leaves, or the longer.
  const sides = given.size.filter((_, side) => given.size[1 - side] === b.length && (b.length > 1 || b[0]));
  const l = c.length > 1 || c[0] ? c.length : (sides[0] ?? Math.max(...given.size));
  const K = has("K") ? readCones(variableOf(variables, "K")) : { f: 0, l, q: [], r: [], s: [] };
  const n = checkCount("The x that K describes", [
    K.f + K.l + sum(K.q) + sum(K.r) + sum(K.s.map((order) => order ** 2)),
  ]);

  // As in SeDuMi, the matrix is At if that fits, whatever its name, and a lone 0 stands for a vector of zeros.
  const ways = countOf(given.size) === 0 ? [{ ...given, size: [b.length, n] }] : [transposed(given), given];
  const A = ways.find(({ size }) => size[1] === n);
  if (!A) {
    throw wrongSize(
      `${name} is ${given.size.join("×")}, but K describes an x of length ${n}, in its fields f, l, q, r and s.`,
    );
  }
  if (name === "A" && n > 1 && given.size.every((length) => length === n)) {
    assumptions.push("A is square, so it is taken as transposed, as in SeDuMi: Aᵀx = b. For Ax = b, save A' as At.");
  }
  function filled(vector: Float64Array, vectorName: string, length: number): Float64Array {
    if (vector.length === length) return vector;
    if (vector.length <= 1 && !vector[0]) return new Float64Array(checkCount(vectorName, [length]));
    throw wrongSize(`${vectorName} has length ${vector.length}, but ${name} and K ask for ${length}.`);
  }
  return { A, b: filled(b, "b", A.size[0]), c: filled(c, "c", n), K, assumptions };
}
