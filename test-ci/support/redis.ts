import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import Redis from "ioredis";
import { onTestFinished } from "vitest";
import { folderWith } from "../../test/support/command";

export async function freePort() {
  const listener = createServer().listen(0, "127.0.0.1");
  await once(listener, "listening");
  const { port } = listener.address();
  await once(listener.close(), "close");
  return port;
}

/** A server of the test's own, on a free loopback port. It keeps no data over a crash, unless it is told to SAVE. */
export async function startRedis(...settings) {
  const [port, cwd] = [await freePort(), folderWith()];
  const redis = `redis://127.0.0.1:${port}`;
  let server: ChildProcess;
  onTestFinished(() => void server.kill("SIGKILL"));
  function start() {
    server = spawn("redis-server", ["--bind", "127.0.0.1", "--port", `${port}`, "--save", "", ...settings], { cwd });
    return new Promise((ready, failed) => {
      server.stdout.on("data", (text) => /ready to accept/i.test(text) && ready(undefined));
      server.on("error", failed).on("exit", () => failed(new Error("redis-server ended")));
    });
  }
  function call(...command) {
    const client = new Redis(redis);
    return client.call(...command).finally(() => client.disconnect());
  }
  await start();
  const crash = () => server.kill("SIGKILL") && once(server, "exit");
  return { redis, port, start, call, crash, freeze: () => server.kill("SIGSTOP") };
}

export function closedAfterTest(closable) {
  onTestFinished(() => closable.close());
  return closable;
}
