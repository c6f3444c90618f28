import { isIP } from "node:net";
import type * as BullMq from "bullmq";
import type { Redis, RedisOptions } from "ioredis";
import { NlsdpError } from "../../core/errors";
import { checkOptions, type Rules } from "../../core/options";
import type { QueueOptions } from "./types";

export const QUEUE_RULES: Rules<QueueOptions> = {
  redis: { text: "a URL", holds: (v) => typeof v === "string" },
  name: { text: "a name without a colon", holds: (v) => typeof v === "string" && /^[^:]+$/.test(v) },
};

export interface Connection {
  bullmq: typeof BullMq;
  name: string;
  /** Reconnects for ever, and holds its commands meanwhile. BullMQ copies it to block, and never closes it. */
  redis: Redis;
  /** The server's clock at the moment of connecting, in milliseconds. */
  serverTime: number;
}

const CONNECT_MILLISECONDS = 10_000;
const LONGEST_PAUSE_MILLISECONDS = 2000;

/** What a connection that must outlast any absence of the server needs. */
const LASTING: RedisOptions = {
  // By default, ioredis rejects the commands that it holds at every twentieth failure to reconnect.
  maxRetriesPerRequest: null,
  retryStrategy: (failures) => Math.min(100 * failures, LONGEST_PAUSE_MILLISECONDS),
  // Finds a connection that died in silence.
  keepAlive: CONNECT_MILLISECONDS,
  // After a failover the old primary only reads. 2 means: reconnect, and send the command again.
  reconnectOnError: ({ message }) => message.includes("READONLY") && 2,
  disconnectTimeout: 0,
};

async function loadPeers(): Promise<[typeof BullMq, typeof Redis]> {
  try {
    // Early releases of ioredis 5 have no named export of the class.
    return [await import("bullmq"), (await import("ioredis")).default];
  } catch (error) {
    if (!String((error as { code?: string }).code).endsWith("MODULE_NOT_FOUND")) throw error;
    const advice = "Install them beside nlsdp: npm install bullmq ioredis";
    throw new NlsdpError("missing-dependency", `The queue needs the packages bullmq and ioredis. ${advice}`);
  }
}

function isDecodable(text: string): boolean {
  try {
    decodeURIComponent(text);
    return true;
  } catch {
    return false;
  }
}

/** No message repeats the URL, which may hold a password. */
function readUrl(text = ""): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.hostname && /^rediss?:$/.test(url.protocol)) {
    // A bare /, ? or # ends the host early, and the start of the password would pass for the port.
    const endsWell = /^\/?\d*\/?$/.test(url.pathname) && !url.hash && !/^[^=]*@/.test(url.search);
    if (endsWell && isDecodable(`${url.username}:${url.password}`)) return url;
  }
  const escapes = text.includes("@") ? " In a password, write % as %25, / as %2F, ? as %3F and # as %23." : "";
  throw new NlsdpError("invalid-option", `The option redis must be a URL of the form redis://host:port.${escapes}`);
}

/** The options of a query that say where to connect, and as whom. */
const ADDRESS_OPTIONS = ["db", "family", "port", "path", "tls", "username", "password", "connectionName"];

/** ioredis would take any other option as a string, and put it in the place of a setting that the queue depends on. */
function withoutTuning(url: URL): URL {
  if (url.searchParams.get("keyPrefix")) {
    throw new NlsdpError(
      "invalid-option",
      "The URL has a keyPrefix, which BullMQ does not allow. Give the queue a name instead.",
    );
  }
  url.search = `${new URLSearchParams([...url.searchParams].filter(([key]) => ADDRESS_OPTIONS.includes(key)))}`;
  return url;
}

/** Node names the server to a TLS proxy only if it is told to. */
const tlsOf = ({ protocol, hostname }: URL): RedisOptions =>
  protocol === "rediss:" ? { tls: isIP(hostname.replace(/^\[|\]$/g, "")) ? {} : { servername: hostname } } : {};

/** Checks the options, loads BullMQ, and tries the server once: BullMQ itself would retry a wrong address for ever. */
export async function connect<Shape extends QueueOptions>(options: Shape, rules: Rules<Shape>): Promise<Connection> {
  const { redis: given, name = "nlsdp" } = checkOptions(options, rules);
  const url = withoutTuning(readUrl(given));
  const [bullmq, Client] = await loadPeers();
  const open = (settings: RedisOptions): Redis => new Client(url.href, { ...tlsOf(url), ...settings } as object);
  const timeouts = { connectTimeout: CONNECT_MILLISECONDS, commandTimeout: CONNECT_MILLISECONDS, disconnectTimeout: 0 };
  const probe = open({ ...timeouts, lazyConnect: true, retryStrategy: () => null });
  let cause: (Error & { code?: string }) | undefined;
  probe.on("error", (error) => (cause ??= error));
  try {
    await probe.connect();
    const [seconds] = await probe.time();
    if (cause) throw cause;
    // BullMQ passes the errors on for as long as it is open.
    return { bullmq, name, redis: open(LASTING).on("error", () => {}), serverTime: 1000 * Number(seconds) };
  } catch (error) {
    cause ??= error as Error;
    throw new NlsdpError("no-connection", `Cannot use Redis at ${url.host}: ${cause.message || cause.code}`);
  } finally {
    probe.disconnect();
  }
}

/** Whether the promise settles in time. A command to a server that is away never does. */
export function settlesWithin(milliseconds: number, promise: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, milliseconds, false);
    void Promise.allSettled([promise]).then(() => {
      clearTimeout(timer);
      resolve(true);
    });
  });
}
