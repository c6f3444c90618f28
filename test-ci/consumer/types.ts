// Compiled, never run.
import { init, Model, NlsdpError, parseModel, type Result, solve, solveModel, variable } from "nlsdp";
import { staticOutputFeedback } from "nlsdp/control";
import * as controlInJs from "nlsdp/control/pure-js";
import { readMat, readTable, solveSedumi } from "nlsdp/formats";
import { createPool } from "nlsdp/pool";
import * as pureJs from "nlsdp/pure-js";
import { createQueue } from "nlsdp/queue";

const t = variable();
const model = new Model({ variables: { t }, minimize: t, subjectTo: [t.ge(1)] });

export const ready: Promise<void>[] = [init(), pureJs.init()];
export const result: Result = solve({ x0: [1], objective: (x) => x[0] ** 2 });
export const values: number[] = [solveModel(model).values.t, pureJs.solveModel(model).values.t];
export const gain: number[][] | null = staticOutputFeedback({ A: [[1]], B: [[1]], C: [[1]] }).K;
export const design: typeof staticOutputFeedback = controlInJs.staticOutputFeedback;
export const pooled: Promise<Result> = createPool().run({ model });
export const queued: Promise<Result> = createQueue({ redis: "" }).then((queue) => queue.run({ model }));
export const read = parseModel("", { ...readMat(new Uint8Array(), { names: ["A"] }), B: readTable("1") });
export const y: number[] = solveSedumi(new Uint8Array()).y;
export const code = (error: unknown): string | undefined => (error instanceof NlsdpError ? error.code : undefined);

// @ts-expect-error An unknown option is refused.
solveModel(model, { tolerence: 1e-6 });
