// Needs redis-server on the PATH. Each test has a server of its own, on a free loopback port.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Queue as BullQueue } from "bullmq";
import { NlsdpError } from "nlsdp";
import { createQueue, startWorker } from "nlsdp/queue";
import { expect, onTestFinished, test } from "vitest";
import { COMMAND, folderWith, nlsdp, startNode } from "../test/support/command";
import {
  expectSampleSolved,
  greedyJob,
  modelJob,
  SAMPLE_MODEL,
  SMALL_HEAP,
  sdpJob,
  slowJob,
} from "../test/support/jobs";
import { run } from "./support/install";
import { closedAfterTest, freePort, startRedis } from "./support/redis";

const startProcess = (redis) => startNode([COMMAND, "worker", "--redis", redis, "--workers=1", "--lock-seconds=2"]);

test("every job gets its result, though one of two workers is killed in the middle of one", async () => {
  const { redis } = await startRedis();
  const queue = closedAfterTest(await createQueue({ redis }));
  const victim = startProcess(redis);
  // It takes longer than a lock lasts, so the survivor has to renew its own during the solve.
  const slow = queue.run(slowJob(5));
  await victim.until("stderr", /job \S+: started/);
  const started = /job \S+: started/.exec(victim.output.stderr)[0];
  const survivor = startProcess(redis);
  const weights = Array.from({ length: 30 }, (_, k) => 1 + k / 3);
  const quick = Promise.all(weights.map((weight) => queue.run(sdpJob(weight))));
  victim.child.kill("SIGKILL");

  for (const [k, result] of (await quick).entries()) expectSampleSolved(result, weights[k]);
  const { x } = await slow;
  expect(3 * x[0] * x[1]).toBeGreaterThanOrEqual(1);
  survivor.child.kill("SIGTERM");
  const { code, stderr } = await survivor.ended;
  expect(stderr.split(started)).toHaveLength(2);
  expect(stderr).not.toMatch(/lock/i);
  expect(code).toBe(0);
});

test("a job that exhausts memory fails alone", async () => {
  const { redis } = await startRedis();
  const queue = closedAfterTest(await createQueue({ redis }));
  startNode([SMALL_HEAP, COMMAND, "worker", "--redis", redis, "--workers=1"]);
  await expect(queue.run(greedyJob())).rejects.toMatchObject({ code: "worker-failed" });
  expectSampleSolved(await queue.run(modelJob()));
});

test("a signal to the worker's whole process group lets its running job finish", async () => {
  const { redis } = await startRedis();
  const queue = closedAfterTest(await createQueue({ redis }));
  const args = [COMMAND, "worker", "--redis", redis, "--workers=1", "-q"];
  const child = spawn(process.execPath, args, { detached: true, stdio: "ignore" });
  onTestFinished(() => void child.kill("SIGKILL"));
  const exit = once(child, "exit");
  expectSampleSolved(await queue.run(modelJob()));
  const plain = closedAfterTest(new BullQueue("nlsdp", { connection: { url: redis } }));
  const slow = queue.run(slowJob(2));
  await expect.poll(() => plain.getActiveCount(), { timeout: 60_000 }).toBe(1);
  process.kill(-child.pid, "SIGINT");
  expect((await slow).feasible).toBe(true);
  expect(await exit).toEqual([0, null]);
});

test("a URL's query may name the database and the password, and its tuning is ignored", async () => {
  const { redis } = await startRedis("--requirepass", "a b+c");
  const tuning = "maxRetriesPerRequest=3&connectTimeout=5000&commandTimeout=1&retryStrategy=x&Connector=x";
  closedAfterTest(await startWorker({ redis: `${redis}?db=2&password=a%20b%2Bc&family=4&${tuning}`, workers: 1 }));
  const queue = closedAfterTest(await createQueue({ redis: `${redis}/2?password=a+b%2Bc&${tuning}` }));
  expectSampleSolved(await queue.run(sdpJob()));
  for (const open of [createQueue, startWorker]) {
    await expect(open({ redis: `${redis}?keyPrefix=a:` })).rejects.toMatchObject({ code: "invalid-option" });
    await expect(open({ redis: `${redis}?password=a+b%2Bc&db=99` })).rejects.toMatchObject({ code: "no-connection" });
  }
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
  expect(lines.filter((line) => line.endsWith("started"))).toHaveLength(2);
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
  expect([await second.remove(key), await second.remove("unknown")]).toEqual([false, false]);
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

test("a key from BullMQ's counter still opens, and the name of one of its lists is no key", async () => {
  const { redis } = await startRedis();
  const plain = closedAfterTest(new BullQueue("nlsdp", { connection: { url: redis } }));
  await plain.add("solve", sdpJob());
  const queue = closedAfterTest(await createQueue({ redis }));
  await expect(queue.remove("wait")).rejects.toMatchObject({ code: "invalid-input" });
  closedAfterTest(await startWorker({ redis, workers: 1 }));
  expectSampleSolved(await queue.result("1"));
});

test("run rejects when somebody removes its job", async () => {
  const { redis } = await startRedis();
  const queue = closedAfterTest(await createQueue({ redis }));
  const plain = closedAfterTest(new BullQueue("nlsdp", { connection: { url: redis } }));
  const code = queue.run(sdpJob()).catch((error) => error.code);
  await expect.poll(() => plain.count(), { timeout: 60_000 }).toBe(1);
  await (await plain.getWaiting())[0].remove();
  expect(await code).toBe("unknown-name");
});

test("removed jobs leave no results behind", async () => {
  const { redis, call } = await startRedis();
  closedAfterTest(await startWorker({ redis, workers: 1 }));
  const queue = closedAfterTest(await createQueue({ redis }));
  // One variable above 2,000 bounds: as many multipliers.
  const job = { model: "variable t\nminimize t\nt >= b", data: { b: Array.from({ length: 2000 }, (_, k) => k / 7) } };
  const keys = await Promise.all(Array.from({ length: 20 }, () => queue.add(job)));
  const results = await Promise.all(keys.map(() => queue.run(job)));
  for (const key of keys) await queue.result(key).then(() => queue.remove(key));
  expect(results[0].multipliers[0]).toHaveLength(2000);
  expect(
    await call("EVAL", 'return #cjson.encode(redis.call("XRANGE", KEYS[1], "-", "+"))', 1, "bull:nlsdp:events"),
  ).toBeLessThan(40 * 1000);
});

test("REDISS in capitals is TLS", async () => {
  const { redis } = await startRedis();
  const folder = folderWith();
  const [key, cert, port] = [join(folder, "key.pem"), join(folder, "cert.pem"), await freePort()];
  const subject = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"];
  await run(
    folder,
    "openssl",
    "req",
    "-x509",
    "-newkey",
    "rsa:2048",
    "-nodes",
    "-keyout",
    key,
    "-out",
    cert,
    ...subject,
  );
  await startRedis("--tls-port", `${port}`, "--tls-cert-file", cert, "--tls-key-file", key, "--tls-auth-clients", "no");
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: cert };
  await startNode([COMMAND, "worker", "--redis", `REDISS://127.0.0.1:${port}`], ".", env).until("stderr", /Waiting/);
  await expect(createQueue({ redis: `REDISS://127.0.0.1:${port}` })).rejects.toThrow(/certificate/);
  await expect(createQueue({ redis: redis.replace("redis", "REDISS") })).rejects.toThrow(/Cannot use Redis/);
});

test("a password's special characters are escaped, and no message repeats it", async () => {
  const { redis } = await startRedis("--requirepass", "50%:se/cret");
  for (const password of ["50%secret", "50/secret", "50#secret", "50?secret"]) {
    const error = await createQueue({ redis: redis.replace("//", `//default:${password}@`) }).catch((error) => error);
    expect(error).toMatchObject({ code: "invalid-option", message: expect.stringMatching(/%25/) });
    expect(error.message).not.toMatch(/50|secret/);
  }
  await (await createQueue({ redis: redis.replace("//", "//:50%25:se%2Fcret@") })).close();
});

test("the lowest versions of the peers' ranges work", async () => {
  const { redis } = await startRedis();
  const { peerDependencies, dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
  const lowest = Object.entries(peerDependencies).map(([name, range]) => `${name}@${/[\d.]+/.exec(range)[0]}`);
  const project = folderWith({ "package.json": JSON.stringify({ private: true, dependencies }) });
  await run(project, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", "--ignore-scripts", ...lowest);
  for (const name of ["dist", "package.json"])
    cpSync(name, join(project, "node_modules/nlsdp", name), { recursive: true });
  const program = `
    import { createQueue, startWorker } from "nlsdp/queue";
    const [queue, worker] = await Promise.all([createQueue, startWorker].map((open) => open({ redis: "${redis}" })));
    console.log(JSON.stringify(await queue.run(${JSON.stringify(sdpJob())})));
    await Promise.all([queue.close(), worker.close()]);`;
  expectSampleSolved(JSON.parse(await run(project, process.execPath, "--input-type=module", "-e", program)));
});
