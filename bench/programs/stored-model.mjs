// Solves the stored model on standard input, in a process of its own so that the peak of memory is the solve's.

import { readFileSync } from "node:fs";
import { Model, solveModel } from "nlsdp";
import { peakBytes } from "./peak-memory.mjs";

const model = Model.fromJSON(JSON.parse(readFileSync(0, "utf8")));
const start = performance.now();
const result = solveModel(model);
const seconds = (performance.now() - start) / 1000;
const peakMiB = peakBytes() / 2 ** 20;
console.log(JSON.stringify({ result, seconds, peakMiB }));
