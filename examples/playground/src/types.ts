import type { Result } from "nlsdp";

/** A problem as it stands in the editors. An SDPA file has no data. */
export interface Source {
  kind: "model" | "sdpa";
  text: string;
  data: string;
}

export type Values = Record<string, number | number[] | number[][]>;

/** A point, and the same by the variables' names. */
export interface Design {
  x: number[];
  values: Values;
}

export interface Step extends Design {
  iteration: number;
  objective: number | null;
  largestEigenvalue: number | null;
  /** The inequalities hold. Only the answer says whether the equalities do. */
  isInside: boolean;
}

export type Answer = Result & Design;

/** An error, as it crosses from a worker. */
export interface Failure {
  message: string;
  location?: { line: number; column?: number };
}
