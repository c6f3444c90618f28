import { existsSync, readFileSync } from "node:fs";

const STATUS = "/proc/self/status";

/** The most memory that this process has held, in bytes. On Linux, `maxRSS` would count its parent's peak too. */
export function peakBytes() {
  const kibibytes = existsSync(STATUS) && readFileSync(STATUS, "utf8").match(/VmHWM:\s*(\d+)/)?.[1];
  return 1024 * Number(kibibytes || process.resourceUsage().maxRSS);
}
