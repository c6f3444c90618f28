import { NlsdpError } from "../core/errors";
import { onAbort } from "./abort";
import { type Call, type Platform, Runner } from "./runner";

/** A call that waits or runs. */
interface Task {
  /** Gone once the task is settled. */
  call?: Call;
  runner?: Runner;
  resolve(value: unknown): void;
  reject(reason: unknown): void;
}

/** Runs one call at a time, on the runner that the call needs. */
type Slot = { plain: Runner; isolated: Runner };

/** Hands calls to workers in the order they came, and cancels them. */
export class Scheduler {
  private readonly slots: Slot[] = [];
  private readonly idle: Slot[] = [];
  private readonly unsettled = new Set<Promise<unknown>>();
  /** Each busy slot iterates over this set, and so sees the tasks that are added and none that another has taken. */
  private readonly waiting = new Set<Task>();
  private closing: Promise<void> | undefined;

  constructor(
    private readonly platform: Platform,
    readonly size: number = platform.cores,
  ) {}

  /** An abort, or an error thrown by `onEvent`, rejects the call and ends the worker that runs it. */
  submit<T>(call: Call, signal?: AbortSignal): Promise<T> {
    if (this.closing) return Promise.reject(new NlsdpError("closed", "The pool is closed, and takes no more jobs."));
    if (signal?.aborted) return Promise.reject(signal.reason);
    let task: Task;
    const promise = new Promise((resolve, reject) => {
      const watch = (event: never): void => {
        try {
          if (task.call) call.onEvent?.(event);
        } catch (error) {
          this.cancel(task, error);
        }
      };
      task = { call: { ...call, onEvent: watch }, resolve, reject };
      this.enqueue(task);
    });
    const forget = onAbort(signal, () => this.cancel(task, signal?.reason));
    this.unsettled.add(promise);
    return promise.finally(() => {
      forget();
      this.unsettled.delete(promise);
    }) as Promise<T>;
  }

  /** Waits for the calls that were submitted, then ends the workers. */
  close(): Promise<void> {
    this.closing ??= Promise.allSettled(this.unsettled).then(async () => {
      await Promise.all(this.slots.flatMap(({ plain, isolated }) => [plain.stop(), isolated.stop()]));
    });
    return this.closing;
  }

  private enqueue(task: Task): void {
    this.waiting.add(task);
    if (this.idle.length === 0 && this.slots.length < this.size) {
      this.slots.push({ plain: new Runner(this.platform, false), isolated: new Runner(this.platform, true) });
      this.idle.push(this.slots[this.slots.length - 1]);
    }
    const slot = this.idle.pop();
    if (slot) void this.work(slot);
  }

  private async work(slot: Slot): Promise<void> {
    for (const task of this.waiting) {
      this.waiting.delete(task);
      if (!task.call) continue;
      task.runner = task.call.needsIsolation && this.platform.canIsolate ? slot.isolated : slot.plain;
      try {
        task.resolve(await task.runner.call(task.call));
      } catch (error) {
        task.reject(error);
      }
      task.call = task.runner = undefined;
    }
    slot.plain.rest();
    slot.isolated.rest();
    this.idle.push(slot);
  }

  private cancel(task: Task, reason: unknown): void {
    task.reject(reason);
    task.call = undefined;
    void task.runner?.stop();
  }
}
