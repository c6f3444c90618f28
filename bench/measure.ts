import Benchmark from "benchmark";
import type { Time } from "./suite";

/** A run this long is its own measurement: compilation and the clock's resolution no longer matter. */
const LONG_SECONDS = 1;
const SAMPLING = { minTime: 0.02, maxTime: 0.3, minSamples: 5 };

/** Throws if the answer is wrong. */
type Verify<T> = (answer: T) => void;

/** Times one run, which may be asynchronous, and verifies its answer. */
export async function timeOnce<T>(run: () => T | Promise<T>, verify: Verify<T>): Promise<Time> {
  const start = performance.now();
  const answer = await run();
  const seconds = (performance.now() - start) / 1000;
  verify(answer);
  return { seconds };
}

/** Verifies the answer of a first run, then returns the median time of many more, unless that run was long. */
export function time<T>(run: () => T, verify: Verify<T>): Time {
  const start = performance.now();
  const answer = run();
  const first = (performance.now() - start) / 1000;
  verify(answer);
  if (first >= LONG_SECONDS) return { seconds: first };

  const benchmark = new Benchmark(() => run(), SAMPLING).run();
  if (benchmark.error) throw benchmark.error;
  const samples = benchmark.stats.sample.toSorted((a, b) => a - b);
  return { seconds: samples[samples.length >> 1] };
}

export function geometricMean(values: number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}
