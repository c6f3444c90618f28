import { Model, NlsdpError, parameter, variable } from "nlsdp";
import { createPool } from "nlsdp/pool";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { startNode } from "../support/command";
import { expectSampleSolved, modelJob, sdpJob, slowJob } from "../support/jobs";
import { DENSE_SAMPLE, SPARSE_SAMPLE } from "../support/sdpa-sample";

const pool = createPool({ workers: 1 });
afterAll(() => pool.close());

/** Resolves once the job is in the middle of its solve. */
const startSlowJob = (on, signal?) =>
  new Promise((started) => {
    const outcome = on.run(slowJob(), { signal, onIteration: () => started({ outcome }) }).catch((error) => error);
  });

test("solves every kind of job", async () => {
  const sdpa = [{ sdpa: SPARSE_SAMPLE }, { sdpa: Buffer.from(DENSE_SAMPLE), format: "dense" }];
  for (const job of [sdpJob(), modelJob(), ...sdpa]) expectSampleSolved(await pool.run(job));
});

test("takes a Model, serialised or not, with new parameters", async () => {
  const [t, least] = [variable(), parameter(1)];
  const model = new Model({ variables: { t }, parameters: { least }, minimize: t, subjectTo: [t.ge(least)] });
  expect((await pool.run({ model, data: { least: 3 } })).values.t).toBeCloseTo(3, 6);
  expect((await pool.run({ model: JSON.parse(JSON.stringify(model)) })).values.t).toBeCloseTo(1, 6);
});

test("solves a job as it was when it was given", async () => {
  const job = modelJob();
  const results = [1, 4, 9].map((weight) => {
    job.data.weight = weight;
    return pool.run(job).then((result) => expectSampleSolved(result, weight));
  });
  await Promise.all(results);
});

test.each([
  [{ sdpa: "2\nx" }, { code: "syntax", location: { line: 2 } }],
  [{ ...sdpJob(), options: { tolerence: 1e-3 } }, { code: "invalid-option" }],
  [{ ...sdpJob(), options: { onIteration() {} } }, { message: expect.stringMatching(/options.onIteration is a func/) }],
  [null, { code: "invalid-input" }],
])("rejects bad job %#, and goes on", async (job, expected) => {
  const [error, result] = await Promise.all([pool.run(job).catch((error) => error), pool.run(sdpJob())]);
  expect(error).toBeInstanceOf(NlsdpError);
  expect(error).toMatchObject(expected);
  expectSampleSolved(result);
});

test("reports each step", async () => {
  const steps = [];
  const { iterations } = await pool.run(sdpJob(), { onIteration: (info) => steps.push(info.iteration) });
  expect(steps).toEqual(Array.from({ length: iterations }, (_, k) => k + 1));
});

test("rejects with what onIteration throws", async () => {
  const onIteration = () => JSON.parse("{");
  await expect(pool.run(slowJob(), { onIteration })).rejects.toBeInstanceOf(SyntaxError);
});

test("cancels a running job and a waiting one, and no other", async () => {
  const [running, waiting] = [new AbortController(), new AbortController()];
  const { outcome } = await startSlowJob(pool, running.signal);
  const [cancelled, kept] = [pool.run(slowJob(), { signal: waiting.signal }), pool.run(sdpJob())];
  waiting.abort("no longer needed");
  await expect(cancelled).rejects.toBe("no longer needed");
  running.abort();
  expect((await outcome).name).toBe("AbortError");
  expectSampleSolved(await kept);
  await expect(pool.run(sdpJob(), { signal: running.signal })).rejects.toMatchObject({ name: "AbortError" });
});

test("replaces a worker that dies, busy or idle", async () => {
  const threads = [];
  const note = (thread) => threads.push(thread);
  process.on("worker", note);
  onTestFinished(() => void process.off("worker", note));
  const own = createPool({ workers: 1 });
  const { outcome } = await startSlowJob(own);
  const next = own.run(sdpJob());
  await threads[0].terminate();
  expect((await outcome).code).toBe("worker-failed");
  expectSampleSolved(await next);
  await threads[1].terminate();
  expectSampleSolved(await own.run(sdpJob()));
  await own.close();
});

test("streams in order, a bounded way ahead, and stops reading when the loop is left", async () => {
  let [read, isClosed] = [0, false];
  function* endless() {
    try {
      for (;;) yield read++ === 5 ? {} : sdpJob(1 + ((read - 1) % 9));
    } finally {
      isClosed = true;
    }
  }
  let count = 0;
  for await (const { index, result, error } of pool.stream(endless())) {
    expect(index).toBe(count++);
    if (index === 5) expect(error.message).toMatch(/one of sdp, sdpa and model/);
    else expectSampleSolved(result, 1 + (index % 9));
    expect(read - index).toBeLessThan(40);
    if (index === 200) break;
  }
  await expect.poll(() => isClosed).toBe(true);
});

test("streams a result while the next job is yet to come, until it is aborted", async () => {
  async function* stalling() {
    yield sdpJob();
    await new Promise(() => {});
  }
  const controller = new AbortController();
  const stream = pool.stream(stalling(), { signal: controller.signal });
  expectSampleSolved((await stream.next()).value.result);
  const next = stream.next();
  controller.abort();
  await expect(next).rejects.toMatchObject({ name: "AbortError" });
});

test("finishes its jobs when it is closed, and refuses more", async () => {
  const own = createPool({ workers: 2 });
  const results = Promise.all([own.run(sdpJob()), own.run(sdpJob()), own.run(sdpJob())]);
  const closed = own.close();
  await expect(own.run(sdpJob())).rejects.toMatchObject({ code: "closed" });
  for (const result of await results) expectSampleSolved(result);
  await closed;
  expect(() => createPool({ workers: 0 })).toThrow(/workers is 0/);
});

test.each([
  ["module", 'import { createPool } from "nlsdp/pool";'],
  ["commonjs", 'const { createPool } = require("nlsdp/pool");'],
])("keeps a %s process alive while it is busy, and no longer", async (type, load) => {
  const program = `${load}
    const [pool, { signal }] = [createPool({ workers: 2 }), new AbortController()];
    const round = () => Promise.all(Array.from({ length: 20 }, () => pool.run(${JSON.stringify(sdpJob())}, { signal })));
    round().then(() => setTimeout(() => round().then((results) => console.log(results[19].status))));`;
  const { ended } = startNode([`--input-type=${type}`, "-e", program]);
  expect(await ended).toEqual({ code: 0, stdout: "optimal\n", stderr: "" });
});
