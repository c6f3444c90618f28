// Uses every entry, as `load` gives it, and prints what came of it.
const { readFileSync } = require("node:fs");

const errorOf = async (action) => {
  try {
    await action();
  } catch (error) {
    return error;
  }
};

module.exports = async function useEntries(load) {
  const entries = ["nlsdp", "nlsdp/pure-js", "nlsdp/control", "nlsdp/pool", "nlsdp/queue"];
  const [main, pureJs, { staticOutputFeedback }, { createPool }, { createQueue }] = await Promise.all(
    entries.map(load),
  );
  const model = readFileSync("sample.nlsdp", "utf8");

  // Nothing may compile a second kernel: the entries share the one that init is given.
  await main.init(new WebAssembly.Module(readFileSync(require.resolve("nlsdp/kernel.wasm"))));
  WebAssembly.Module = undefined;

  const pool = createPool({ workers: 1 });
  const results = [
    main.solveModel(main.parseModel(model)),
    pureJs.solveModel(main.parseModel(model)),
    await pool.run({ model }),
  ];
  const { K } = staticOutputFeedback({ A: [[1]], B: [[1]], C: [[1]] }, { objective: "decay", lower: -3, starts: 1 });
  const mistakes = [() => pureJs.solve({}), () => staticOutputFeedback({}), () => pool.run({}), () => createQueue({})];
  const errors = await Promise.all(mistakes.map(errorOf));
  await pool.close();
  console.log(JSON.stringify({ results, K, shareTheError: errors.map((error) => error instanceof main.NlsdpError) }));
};
