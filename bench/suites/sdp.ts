import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { formatSdpa, parseSdpa, type Result, solveSdp } from "nlsdp";
import { solveSdp as solveInJs } from "nlsdp/pure-js";
import { commonLyapunov, lovaszTheta, maxCut } from "../generated-sdps";
import { geometricMean, time } from "../measure";
import type { Suite, Table, Time } from "../suite";
import { verifySdp } from "../verify-sdp";

/** Below this, CSDP's time is mostly the start of its process. */
const SHORTEST_COMPARED_SECONDS = 0.05;
const ONE_THREAD = { ...process.env, OPENBLAS_NUM_THREADS: "1", OMP_NUM_THREADS: "1" };

const GENERATED = {
  "max-cut-200": () => maxCut(200),
  "max-cut-500": () => maxCut(500),
  "theta-100": () => lovaszTheta(100),
  "lyapunov-30x4": () => commonLyapunov(30, 4),
  "lyapunov-6x500": () => commonLyapunov(6, 500),
};

/** The better of two runs, from the file to the answer, or nothing if CSDP is not installed. */
function timeCsdp(path: string): Time | undefined {
  let seconds = Infinity;
  for (let run = 0; run < 2; run++) {
    const start = performance.now();
    if (spawnSync("csdp", [path], { env: ONE_THREAD }).error) return undefined;
    seconds = Math.min(seconds, (performance.now() - start) / 1000);
  }
  return { seconds };
}

function besideCsdp(paths: string[]): Table {
  const ratios: number[] = [];
  const rows: Table["rows"] = paths.map((path) => {
    const bytes = readFileSync(path);
    let answer: Result | undefined;
    const ours = time(
      () => solveSdp(parseSdpa(bytes)),
      (result) => {
        verifySdp(parseSdpa(bytes), result);
        answer = result;
      },
    );
    const theirs = timeCsdp(path);
    const ratio = theirs && theirs.seconds >= SHORTEST_COMPARED_SECONDS ? ours.seconds / theirs.seconds : undefined;
    if (ratio) ratios.push(ratio);
    const { status, iterations } = answer ?? {};
    return {
      problem: basename(path, ".dat-s"),
      status,
      iterations,
      nlsdp: ours,
      CSDP: theirs,
      "ours / CSDP": ratio && { ratio, atMost: 3 },
    };
  });
  if (ratios.length > 0)
    rows.push({ problem: "geometric mean", "ours / CSDP": { ratio: geometricMean(ratios), atMost: 1.5 } });
  const notes = [
    ratios.length > 0 ? "Both times include reading the file. CSDP has one thread." : "Install csdp to compare.",
  ];
  return { title: "SDPs, beside CSDP", rows, notes };
}

function besidePureJs(): Table {
  const cases = [
    ["Lyapunov, 4 blocks of order 3", commonLyapunov(3, 4), 1.5],
    ["Lyapunov, 4 blocks of order 10", commonLyapunov(10, 4), 1.5],
    ["theta, order 50", lovaszTheta(50), 3],
    ["max-cut, order 50", maxCut(50), 3],
    ["max-cut, order 200", maxCut(200), 3],
  ] as const;
  const rows = cases.map(([name, problem, atLeast]) => {
    const [simd, js] = [solveSdp, solveInJs].map((solve) =>
      time(
        () => solve(problem),
        (result) => verifySdp(problem, result),
      ),
    );
    return { problem: name, SIMD: simd, "pure JS": js, "speed-up": { ratio: js.seconds / simd.seconds, atLeast } };
  });
  return { title: "SDPs, beside the pure-JS build", rows };
}

export const sdp: Suite = {
  name: "sdp",
  description: "whole SDP solves, beside CSDP and the pure-JS build",
  folders: { sdpa: "solve the .dat-s files in this folder, in place of generated problems" },
  *run({ sdpa }) {
    const folder = sdpa ?? mkdtempSync(join(tmpdir(), "nlsdp-bench-"));
    try {
      if (!sdpa)
        for (const [name, make] of Object.entries(GENERATED))
          writeFileSync(join(folder, `${name}.dat-s`), formatSdpa(make()));
      const files = readdirSync(folder).filter((name) => name.endsWith(".dat-s"));
      yield besideCsdp(files.map((name) => join(folder, name)));
    } finally {
      if (!sdpa) rmSync(folder, { recursive: true });
    }
    yield besidePureJs();
  },
};
