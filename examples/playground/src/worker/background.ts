import type { Failure, Step } from "../types";
import type { Reply, Tasks } from "./main";

type Input<Name extends keyof Tasks> = Parameters<Tasks[Name]>[0];
type Output<Name extends keyof Tasks> = Awaited<ReturnType<Tasks[Name]>>;

/** A worker that runs one task at a time. A new task cancels the running one, whose promise then never settles. */
export class Background {
  private worker: Worker | undefined;
  private isBusy = false;

  /** Rejects with a {@link Failure}. */
  run<Name extends keyof Tasks>(name: Name, input: Input<Name>, onStep?: (step: Step) => void): Promise<Output<Name>> {
    this.cancel();
    this.worker ??= new Worker(new URL("./main.ts", import.meta.url), { type: "module" });
    this.isBusy = true;
    const { worker } = this;
    worker.postMessage({ name, input });
    return new Promise((resolve, reject: (failure: Failure) => void) => {
      worker.onmessage = ({ data: reply }: MessageEvent<Reply>) => {
        if ("step" in reply) return onStep?.(reply.step);
        this.isBusy = false;
        if ("failure" in reply) reject(reply.failure);
        else resolve(reply.output as Output<Name>);
      };
      worker.onerror = ({ message }) => {
        this.cancel();
        reject({ message: `The worker failed: ${message ?? "it could not be loaded."}` });
      };
    });
  }

  cancel(): void {
    if (!this.isBusy || !this.worker) return;
    this.worker.onmessage = this.worker.onerror = null;
    this.worker.terminate();
    this.worker = undefined;
    this.isBusy = false;
  }
}
