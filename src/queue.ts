// `nlsdp/queue`: jobs on BullMQ, for more than one machine.
export { createQueue, type Queue } from "./jobs/queue/client";
export type { QueueOptions } from "./jobs/queue/connect";
export { type QueueWorker, type QueueWorkerOptions, startWorker } from "./jobs/queue/worker";
export type { Job, JobOptions, JobResult } from "./jobs/types";
