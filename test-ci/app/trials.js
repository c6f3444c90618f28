import * as nlsdp from "nlsdp";
import { staticOutputFeedback } from "nlsdp/control";
import { createPool } from "nlsdp/pool";
import * as pureJs from "nlsdp/pure-js";

// Minimise x + 4y over xy ≥ 1, x ≥ 0, in three forms.
const model = "variable x(2)\nstart x = 3\nminimize x(1) + 4*x(2)\nx(1)*x(2) >= 1\nx >= 0";
const callbacks = { x0: [3, 3], lower: [0, 0], objective: ([x, y]) => x + 4 * y, constraints: [([x, y]) => 1 - x * y] };
const sdpa = "2\n1\n2\n1 4\n0 1 1 2 -1\n1 1 1 1 1\n2 1 2 2 1\n";

const solveAll = ({ solve, solveModel, solveSdp, parseModel, parseSdpa }) => [
  solve(callbacks),
  solveModel(parseModel(model)),
  solveSdp(parseSdpa(sdpa)),
];

async function afterInit(build, module) {
  await build.init(module);
  return solveAll(build);
}

async function usePool() {
  const pool = createPool({ workers: 1 });
  const steps = [];
  const watched = await pool.run({ model }, { onIteration: ({ iteration }) => steps.push(iteration) });
  const stop = new AbortController();
  const endless = { model, options: { starts: 1e9 } };
  const cancelled = await pool
    .run(endless, { signal: stop.signal, onIteration: () => stop.abort("enough") })
    .catch((reason) => reason);
  const refusal = await pool.run({ model: "minimize y" }).catch((error) => error instanceof nlsdp.NlsdpError);
  const next = await pool.run({ sdpa });
  await pool.close();
  return { watched, steps, cancelled, refusal, next };
}

async function usePrecompiled() {
  const module = await WebAssembly.compileStreaming(fetch("./node_modules/nlsdp/dist/kernel.wasm"));
  const refuse = () => {
    throw new WebAssembly.CompileError("This host runs precompiled modules only.");
  };
  WebAssembly.Module = new Proxy(WebAssembly.Module, { construct: refuse });
  WebAssembly.compile = refuse;
  return afterInit(nlsdp, module);
}

const trials = {
  solve: () => solveAll(nlsdp),
  init: () => afterInit(nlsdp),
  "pure-js": () => afterInit(pureJs),
  control: () => staticOutputFeedback({ A: [[1]], B: [[1]], C: [[1]] }, { objective: "decay", lower: -3, starts: 1 }),
  pool: usePool,
  precompiled: usePrecompiled,
};

/** What the trial returns, or its error as plain data. */
export async function attempt(name) {
  try {
    return await trials[name]();
  } catch (error) {
    return { name: error.name, code: error.code, message: error.message };
  }
}
