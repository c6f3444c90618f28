import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { once } from "node:events";
import { Model, NlsdpError, parameter, variable } from "nlsdp";
import { createPool } from "nlsdp/pool";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { startNode } from "../support/command";
import { expectSampleSolved, greedyJob, modelJob, SMALL_HEAP, sdpJob, slowJob } from "../support/jobs";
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

test("replaces a thread that dies", async () => {
  const threads = [];
  const note = (thread) => threads.push(thread);
  process.on("worker", note);
  onTestFinished(() => void process.off("worker", note));
  const own = createPool({ workers: 1 });
  expectSampleSolved(await own.run(sdpJob()));
  await threads[0].terminate();
  expectSampleSolved(await own.run(sdpJob()));
  await own.close();
});

test("replaces a process that dies, busy or idle", async () => {
  const children = [];
  const note = (message) => children.push(message.process);
  subscribe("child_process", note);
  onTestFinished(() => void unsubscribe("child_process", note));
  const own = createPool({ workers: 1 });
  const { outcome } = await startSlowJob(own);
  const next = own.run(modelJob());
  children[0].kill("SIGKILL");
  expect((await outcome).code).toBe("worker-failed");
  expectSampleSolved(await next);
  children[1].ref();
  children[1].kill("SIGKILL");
  await once(children[1], "exit");
  expectSampleSolved(await own.run(modelJob()));
  await own.close();
});

test("a job that exhausts memory fails alone", async () => {
  const program = `const pool = require("nlsdp/pool").createPool({ workers: 2 });
    const jobs = ${JSON.stringify([greedyJob(), modelJob(), sdpJob(), modelJob()])};
    const ends = jobs.map((job) => pool.run(job).then(({ status }) => status, ({ code }) => code));
    Promise.all(ends).then((all) => console.log(all.join()));`;
  const { ended } = startNode([SMALL_HEAP, "-e", program]);
  expect(await ended).toMatchObject({ code: 0, stdout: "worker-failed,optimal,optimal,optimal\n" });
});

test("a busy worker ends with a parent that is killed", async () => {
  const program = `const onIteration = () => process.kill(process.pid, "SIGKILL");
    require("nlsdp/pool").createPool().run(${JSON.stringify(slowJob(300))}, { onIteration });`;
  // The worker shares the parent's output, which closes only when both have ended.
  expect(await startNode(["-e", program]).ended).toMatchObject({ code: null, stdout: "" });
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
    const round = () => Promise.all(Array.from({ length: 20 }, (_, k) => pool.run(${JSON.stringify([sdpJob(), modelJob()])}[k % 2], { signal })));
    round().then(() => setTimeout(() => round().then((results) => console.log(results[19].status))));`;
  const { ended } = startNode([`--input-type=${type}`, "-e", program]);
  expect(await ended).toEqual({ code: 0, stdout: "optimal\n", stderr: "" });
});
