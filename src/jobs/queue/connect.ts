import type * as BullMq from "bullmq";
import { NlsdpError } from "../../core/errors";
import { checkOptions, type Rules } from "../../core/options";

export interface QueueOptions {
  /** The server's URL, such as `redis://user:password@host:6379/0`, or `rediss://…` for TLS. There is no default. */
  redis: string;
  /** Clients and workers meet in the queue of this name. The default is `"nlsdp"`. */
  name?: string;
}

export const QUEUE_RULES: Rules<QueueOptions> = {
  redis: { text: "a URL", holds: (v) => typeof v === "string" },
  name: { text: "a name without a colon", holds: (v) => typeof v === "string" && /^[^:]+$/.test(v) },
};

export interface Connection {
  bullmq: typeof BullMq;
  name: string;
  /** BullMQ's option of this name. */
  connection: { url: string };
  /** The server's clock at the moment of connecting, in milliseconds. */
  serverTime: number;
}

const CONNECT_MILLISECONDS = 10_000;

async function loadPeers(): Promise<[typeof BullMq, typeof import("ioredis")]> {
  try {
    return [await import("bullmq"), await import("ioredis")];
  } catch (error) {
    if (!String((error as { code?: string }).code).endsWith("MODULE_NOT_FOUND")) throw error;
    const advice = "Install them beside nlsdp: npm install bullmq ioredis";
    throw new NlsdpError("missing-dependency", `The queue needs the packages bullmq and ioredis. ${advice}`);
  }
}

/** No message repeats the URL, which may hold a password. */
function hostOf(redis: string | undefined): string {
  const url = redis && URL.canParse(redis) ? new URL(redis) : undefined;
  if (url?.hostname && /^rediss?:$/.test(url.protocol)) return url.host;
  throw new NlsdpError("invalid-option", "The option redis must be a URL of the form redis://host:port.");
}

/** Checks the options, loads BullMQ, and tries the server once: BullMQ itself would retry a wrong address for ever. */
export async function connect<Shape extends QueueOptions>(options: Shape, rules: Rules<Shape>): Promise<Connection> {
  const { redis, name = "nlsdp" } = checkOptions(options, rules);
  const host = hostOf(redis);
  const [bullmq, { Redis }] = await loadPeers();
  const url = options.redis;
  const timeouts = { connectTimeout: CONNECT_MILLISECONDS, commandTimeout: CONNECT_MILLISECONDS, disconnectTimeout: 0 };
  const probe = new Redis(url, { ...timeouts, lazyConnect: true, retryStrategy: () => null });
  let cause: (Error & { code?: string }) | undefined;
  probe.on("error", (error) => (cause ??= error));
  try {
    await probe.connect();
    const [seconds] = await probe.time();
    if (cause) throw cause;
    return { bullmq, name, connection: { url }, serverTime: 1000 * Number(seconds) };
  } catch (error) {
    cause ??= error as Error;
    throw new NlsdpError("no-connection", `Cannot use Redis at ${host}: ${cause.message || cause.code}`);
  } finally {
    probe.disconnect();
  }
}
