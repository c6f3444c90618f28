// `nlsdp/queue`: jobs on BullMQ, for more than one machine.
export { createQueue } from "./jobs/queue/client";
export type { Queue, QueueOptions, QueueWorker, QueueWorkerOptions } from "./jobs/queue/types";
export { startWorker } from "./jobs/queue/worker";
export type { Job, JobOptions, JobResult } from "./jobs/types";
