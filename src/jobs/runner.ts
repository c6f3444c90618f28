import type { Pool as Workerpool } from "workerpool";
import { NlsdpError } from "../core/errors";
import { fromErrorData, type Outcome } from "./outcome";

/** What differs between Node and a browser. */
export interface Platform {
  cores: number;
  canIsolate?: boolean;
  /** What to try when a worker dies. */
  advice: string;
  /** A workerpool of the given options, whose workers solve jobs. An isolated one can abort, and end nothing else. */
  start(options: { maxWorkers: number; workerTerminateTimeout: number }, isIsolated: boolean): Workerpool;
}

/** A call of a method of the worker, which returns an {@link Outcome}. */
export interface Call {
  method: string;
  args: unknown[];
  onEvent?: (event: never) => void;
  /** It may ask for any amount of memory. */
  needsIsolation: boolean;
}

/** A thread or a child process of Node. A browser's worker has none of these. */
interface Handle {
  ref?(): void;
  unref?(): void;
  kill?(signal: string): void;
  channel?: Handle | null;
}

/** The part of workerpool's state that it has no method for. */
interface Internals {
  workers: { terminated: boolean; worker: Handle | null }[];
}

/**
 * One worker, started on first use and again after its death. Each has a workerpool to itself, since a shared one stops
 * handing out its queue when a worker dies, and cannot let an idle process exit.
 */
export class Runner {
  private pool: Workerpool | undefined;

  constructor(
    private readonly platform: Platform,
    private readonly isIsolated: boolean,
  ) {}

  async call({ method, args, onEvent }: Call): Promise<unknown> {
    let outcome: Outcome<unknown>;
    try {
      if (!this.pool || !this.handler || this.handler.terminated) {
        // A solve never yields, so there is no use in waiting for a worker to end by itself.
        this.pool = this.platform.start({ maxWorkers: 1, workerTerminateTimeout: 1 }, this.isIsolated);
      }
      this.keepAlive("ref");
      outcome = await this.pool.exec(method, args, { on: (event) => onEvent?.(event as never) });
    } catch (error) {
      const cause = String(error instanceof Error ? error.message : error).split("\n", 1)[0];
      throw new NlsdpError(
        "worker-failed",
        `The worker died before it finished the job (${cause}). ${this.platform.advice}`,
      );
    }
    if ("error" in outcome) throw fromErrorData(outcome.error);
    return outcome.value;
  }

  /** Lets the process exit, until the next call. */
  rest(): void {
    this.keepAlive("unref");
  }

  /** Ends the worker at once, and with it a running call. */
  async stop(): Promise<void> {
    const { pool, handler } = this;
    this.keepAlive("ref");
    this.pool = undefined;
    if (!handler || handler.terminated) return;
    const ended = pool?.terminate(true);
    // workerpool sends SIGTERM, which our processes ignore.
    handler.worker?.kill?.("SIGKILL");
    await ended;
  }

  private keepAlive(method: "ref" | "unref"): void {
    const worker = this.handler?.worker;
    worker?.[method]?.();
    worker?.channel?.[method]?.();
  }

  private get handler(): Internals["workers"][number] | undefined {
    return (this.pool as Internals | undefined)?.workers[0];
  }
}
