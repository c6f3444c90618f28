// `nlsdp/formats`: the files of MATLAB, Octave, SciPy and spreadsheets.
import { type SedumiOptions, type SedumiResult, solveSedumi as solveSedumiOn } from "./formats/sedumi/solve";
import { wasmKernel } from "./kernel/wasm";

export type { Data } from "./formats/data";
export { type MatOptions, readMat } from "./formats/matlab/read-mat";
export { readTable, type TableOptions } from "./formats/table/read-table";
export type { SedumiOptions, SedumiResult };

/** Solves the problem in the bytes of a `.mat` file that holds SeDuMi's `A` or `At`, `b`, `c` and `K`. */
export const solveSedumi = (bytes: Uint8Array, options?: SedumiOptions): SedumiResult =>
  solveSedumiOn(wasmKernel, bytes, options);
