import { Command } from "commander";
import type { QueueWorkerOptions } from "../jobs/queue/types";
import { QUEUE_WORKER_RULES, startWorker } from "../jobs/queue/worker";
import { numberFlag, workersFlag } from "./flags";
import { onInterrupt, printProgress } from "./output";

async function work({ quiet, ...options }: QueueWorkerOptions & { quiet?: boolean }): Promise<void> {
  const log = quiet ? undefined : printProgress;
  const worker = await startWorker({ ...options, log });
  onInterrupt("Finishing the running jobs.", () => void worker.close());
  log?.(`Waiting for jobs in the queue "${options.name}".`);
}

export function workerCommand(): Command {
  const lockHelp = "after so long a silence, this worker's jobs go to another (default: 10)";
  return new Command("worker")
    .description("solve the jobs of a queue in Redis; needs the packages bullmq and ioredis")
    .requiredOption("--redis <url>", "the server, as redis://host:port")
    .option("--name <name>", "the queue's name", "nlsdp")
    .addOption(workersFlag())
    .addOption(numberFlag("--lock-seconds <seconds>", lockHelp, QUEUE_WORKER_RULES.lockSeconds))
    .option("-q, --quiet", "print no line for each job on standard error")
    .action(work);
}
