// The queue while Redis is away. Needs redis-server on the PATH.
import { once } from "node:events";
import { createServer } from "node:net";
import { createQueue, startWorker } from "nlsdp/queue";
import { expect, test } from "vitest";
import { COMMAND, startNode } from "../test/support/command";
import { expectSampleSolved, sdpJob, slowJob } from "../test/support/jobs";
import { closedAfterTest, startRedis } from "./support/redis";

const untilWaiting = (call, count) =>
  expect.poll(() => call("LLEN", "bull:nlsdp:wait"), { timeout: 60_000 }).toBe(count);

test("after a crash without a snapshot, each caller gets its own result, or hears that its job is lost", async () => {
  const { redis, call, crash, start } = await startRedis();
  const queue = closedAfterTest(await createQueue({ redis }));
  const first = queue.run(sdpJob(4));
  const lost = queue.result(await queue.add(sdpJob(16))).catch((error) => error.code);
  await untilWaiting(call, 2);
  await crash();
  await start();
  const second = closedAfterTest(await createQueue({ redis })).run(sdpJob(9));
  closedAfterTest(await startWorker({ redis, workers: 1 }));
  expectSampleSolved(await first, 4);
  expectSampleSolved(await second, 9);
  expect(await lost).toBe("unknown-name");
});

test("run outlasts any number of failures to reconnect, and so does a worker", async () => {
  const { redis, port, call, crash, start } = await startRedis();
  const queue = closedAfterTest(await createQueue({ redis }));
  const other = closedAfterTest(await createQueue({ redis, name: "other" }));
  closedAfterTest(await startWorker({ redis, name: "other", workers: 1 }));
  const before = queue.run(sdpJob(4));
  await untilWaiting(call, 1);
  await call("SAVE");
  await crash();
  const during = queue.run(sdpJob(9));
  // ioredis gives a command up after 20 failures, and there are six connections.
  const refuser = createServer((socket) => socket.destroy()).listen(port, "127.0.0.1");
  for (let failures = 0; failures < 6 * 25; failures++) await once(refuser, "connection");
  await once(refuser.close(), "close");
  await start();
  await untilWaiting(call, 2);
  closedAfterTest(await startWorker({ redis, workers: 1 }));
  expectSampleSolved(await before, 4);
  expectSampleSolved(await during, 9);
  expectSampleSolved(await other.run(sdpJob()));
});

test("while Redis is away, an abort and close still end the wait, and let the process end", async () => {
  const { redis, crash } = await startRedis();
  const program = `
    import { createQueue } from "nlsdp/queue";
    const queue = await createQueue({ redis: "${redis}" });
    console.log("connected");
    for await (const _ of process.stdin);
    const waiting = queue.run({ model: "" }).catch((error) => error.code);
    console.log(await queue.run({ model: "" }, { signal: AbortSignal.timeout(200) }).catch((error) => error.name));
    await queue.close();
    console.log(await waiting);`;
  const { child, until, ended } = startNode(["--input-type=module", "-e", program]);
  await until("stdout", /connected/);
  await crash();
  child.stdin.end();
  expect(await ended).toMatchObject({ code: 0, stdout: "connected\nTimeoutError\nclosed\n" });
});

test.each([
  ["busy", "crash"],
  ["busy", "freeze"],
  ["idle", "crash"],
])("SIGTERM ends a %s worker after a %s of Redis", async (state, fault) => {
  const server = await startRedis();
  const queue = await createQueue({ redis: server.redis });
  if (state === "busy") await queue.add(slowJob());
  await queue.close();
  const { child, until, ended } = startNode([COMMAND, "worker", "--redis", server.redis, "--workers=2"]);
  await until("stderr", state === "busy" ? /Waiting.*started|started.*Waiting/s : /Waiting/);
  await server[fault]();
  child.kill("SIGTERM");
  const { code, stderr } = await ended;
  expect(/left to another/.test(stderr)).toBe(state === "busy");
  expect(stderr.split("ECONNREFUSED").length).toBeLessThan(3);
  expect(code).toBe(0);
});

test("a closing worker delivers its result if Redis is soon back", async () => {
  const { redis, call, crash, start } = await startRedis();
  const queue = closedAfterTest(await createQueue({ redis }));
  const lines = [];
  const worker = await startWorker({ redis, workers: 2, lockSeconds: 60, log: (line) => lines.push(line) });
  const result = queue.run(slowJob(3));
  await expect.poll(() => lines.join(), { timeout: 60_000 }).toMatch(/started/);
  await call("SAVE");
  await crash();
  await Promise.all([worker.close(), start()]);
  expect((await result).feasible).toBe(true);
});
