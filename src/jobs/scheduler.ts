import { NlsdpError } from "../core/errors";
import { onAbort } from "./abort";
import { type Call, type Platform, Thread } from "./thread";

/** A call that waits or runs. Waiting ones form a linked list. */
interface Task {
  /** Gone once the task is settled. */
  call?: Call;
  thread?: Thread;
  next?: Task;
  resolve(value: unknown): void;
  reject(reason: unknown): void;
}

/** Hands calls to threads in the order they came, and cancels them. */
export class Scheduler {
  private readonly threads: Thread[] = [];
  private readonly idle: Thread[] = [];
  private readonly unsettled = new Set<Promise<unknown>>();
  private first: Task | undefined;
  private last: Task | undefined;
  private closing: Promise<void> | undefined;

  constructor(
    private readonly platform: Platform,
    readonly size: number = platform.cores,
  ) {}

  /** An abort, or an error thrown by `onEvent`, rejects the call and ends the worker that runs it. */
  submit<T>({ method, args, onEvent }: Call, signal?: AbortSignal): Promise<T> {
    if (this.closing) return Promise.reject(new NlsdpError("closed", "The pool is closed, and takes no more jobs."));
    if (signal?.aborted) return Promise.reject(signal.reason);
    let task: Task;
    const promise = new Promise((resolve, reject) => {
      const watch = (event: never): void => {
        try {
          if (task.call) onEvent?.(event);
        } catch (error) {
          this.cancel(task, error);
        }
      };
      task = { call: { method, args, onEvent: watch }, resolve, reject };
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
      await Promise.all(this.threads.map((thread) => thread.stop()));
    });
    return this.closing;
  }

  private enqueue(task: Task): void {
    if (this.first && this.last) this.last.next = task;
    else this.first = task;
    this.last = task;
    if (this.idle.length === 0 && this.threads.length < this.size) {
      this.threads.push(new Thread(this.platform));
      this.idle.push(this.threads[this.threads.length - 1]);
    }
    const thread = this.idle.pop();
    if (thread) void this.work(thread);
  }

  private async work(thread: Thread): Promise<void> {
    for (let task = this.first; task; task = this.first) {
      this.first = task.next;
      task.next = undefined;
      if (!task.call) continue;
      task.thread = thread;
      try {
        task.resolve(await thread.call(task.call));
      } catch (error) {
        task.reject(error);
      }
      task.call = task.thread = undefined;
    }
    this.last = undefined;
    thread.rest();
    this.idle.push(thread);
  }

  private cancel(task: Task, reason: unknown): void {
    task.reject(reason);
    task.call = undefined;
    void task.thread?.stop();
  }
}
