// Needs redis-server on the PATH. Each test has a server of its own, on a free loopback port.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { Queue as BullQueue } from "bullmq";
import { NlsdpError } from "nlsdp";
import { createQueue, startWorker } from "nlsdp/queue";
import { expect, onTestFinished, test } from "vitest";
import { COMMAND, folderWith, nlsdp, startNode } from "../test/support/command";
import { expectSampleSolved, SAMPLE_MODEL, sdpJob, slowJob } from "../test/support/jobs";

async function startRedis(...settings) {
  const listener = createServer().listen(0, "127.0.0.1");
  await once(listener, "listening");
  const { port } = listener.address();
  await once(listener.close(), "close");
  const args = ["--bind", "127.0.0.1", "--port", String(port), "--save", "", ...settings];
  const server = spawn("redis-server", args, { cwd: folderWith() });
  onTestFinished(() => void server.kill("SIGKILL"));
  await new Promise((ready, failed) => {
    server.stdout.on("data", (text) => String(text).includes("Ready to accept") && ready(undefined));
    server.on("error", failed).on("exit", () => failed(new Error("redis-server ended")));
  });
  return { redis: `redis://127.0.0.1:${port}`, server };
}

function closedAfterTest(closable) {
  onTestFinished(() => closable.close());
  return closable;
}

const startProcess = (redis) => startNode([COMMAND, "worker", "--redis", redis, "--workers=1", "--lock-seconds=2"]);

test("every job gets its result, though one of two workers is killed in the middle of one", async () => {
  const { redis } = await startRedis();
  const queue = closedAfterTest(await createQueue({ redis }));
  const victim = startProcess(redis);
  // It takes longer than a lock lasts, so the survivor has to renew its own during the solve.
  const slow = queue.run(slowJob(5));
  await victim.until("stderr", /job 1: started/);
  const survivor = startProcess(redis);
  const weights = Array.from({ length: 30 }, (_, k) => 1 + k / 3);
  const quick = Promise.all(weights.map((weight) => queue.run(sdpJob(weight))));
  victim.child.kill("SIGKILL");

  for (const [k, result] of (await quick).entries()) expectSampleSolved(result, weights[k]);
  const { x } = await slow;
  expect(3 * x[0] * x[1]).toBeGreaterThanOrEqual(1);
  survivor.child.kill("SIGTERM");
  const { code, stderr } = await survivor.ended;
  expect(stderr.match(/job 1: started/g)).toHaveLength(1);
  expect(stderr).not.toMatch(/lock/i);
  expect(code).toBe(0);
});

test("bad input fails once, with its code and place", async () => {
  const { redis } = await startRedis();
  const lines = [];
  closedAfterTest(await startWorker({ redis, workers: 1, log: (line) => lines.push(line) }));
  const queue = closedAfterTest(await createQueue({ redis }));
  const error = await queue.run({ sdpa: "2\nx" }).catch((error) => error);
  expect(error).toBeInstanceOf(NlsdpError);
  expect(error).toMatchObject({ code: "syntax", location: { line: 2 } });
  expectSampleSolved(await queue.run(sdpJob()));
  expect(lines.filter((line) => line === "job 1: started")).toHaveLength(1);
});

test("a job with infinite bounds and typed arrays outlives the client that added it", async () => {
  const { redis } = await startRedis();
  const first = await createQueue({ redis, name: "bounds" });
  const key = await first.add({ model: SAMPLE_MODEL, data: { weight: 4, top: Float64Array.of(Infinity, 10) } });
  const waiting = first.result(key).catch((error) => error.code);
  await first.close();
  expect(await waiting).toBe("closed");

  closedAfterTest(await startWorker({ redis, name: "bounds", workers: 1 }));
  const second = closedAfterTest(await createQueue({ redis, name: "bounds" }));
  expectSampleSolved(await second.result(key));
  expect(await second.remove(key)).toBe(true);
  await expect(second.result(key)).rejects.toThrow(/has no job/);
});

test("an abort removes a waiting job, and plain BullMQ can add one", async () => {
  const { redis } = await startRedis();
  const queue = closedAfterTest(await createQueue({ redis }));
  const plain = closedAfterTest(new BullQueue("nlsdp", { connection: { url: redis } }));
  await expect(queue.run(sdpJob(), { signal: AbortSignal.timeout(50) })).rejects.toMatchObject({
    name: "TimeoutError",
  });
  await expect.poll(() => plain.count(), { timeout: 60_000 }).toBe(0);
  closedAfterTest(await startWorker({ redis, workers: 1 }));
  expectSampleSolved(await queue.result((await plain.add("any", sdpJob())).id));
});

test("a wrong password ends the command with a message that does not repeat it", async () => {
  const { redis } = await startRedis("--requirepass", "right");
  const { code, stderr } = await nlsdp(`worker --redis ${redis.replace("//", "//:mistaken@")}`);
  expect(stderr).toMatch(/^nlsdp: Cannot use Redis at 127.0.0.1:\d+: .*password.*\n$/);
  expect(stderr).not.toContain("mistaken");
  expect(code).toBe(2);
});

test("while Redis is away, an abort and close still end the wait", async () => {
  const { redis, server } = await startRedis();
  const queue = await createQueue({ redis });
  server.kill("SIGKILL");
  await once(server, "exit");
  const waiting = queue.run(sdpJob()).catch((error) => error.code);
  await expect(queue.run(sdpJob(), { signal: AbortSignal.timeout(200) })).rejects.toMatchObject({
    name: "TimeoutError",
  });
  await queue.close();
  expect(await waiting).toBe("closed");
});
