import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { formatSdpa, parseSdpa, type Result, solveSdp } from "nlsdp";
import { solveSdp as solveInJs } from "nlsdp/pure-js";
import { commonLyapunov, lovaszTheta, maxCut } from "../generated-sdps";
import { geometricMean, time } from "../measure";
import type { Suite, Table, Time } from "../suite";
import { verifySdp } from "../verify-sdp";

/** Below this, the start of a process is most of the time. */
const SHORTEST_COMPARED_SECONDS = 0.2;
const ONE_THREAD = { ...process.env, OPENBLAS_NUM_THREADS: "1", OMP_NUM_THREADS: "1" };

const GENERATED = {
  "max-cut-200": () => maxCut(200),
  "max-cut-500": () => maxCut(500),
  "max-cut-1000": () => maxCut(1000),
  "theta-100": () => lovaszTheta(100),
  "theta-250": () => lovaszTheta(250),
  "lyapunov-30x4": () => commonLyapunov(30, 4),
  "lyapunov-6x500": () => commonLyapunov(6, 500),
};

/** The better of two runs of a command, or nothing if it is not installed. The peers write files where they run. */
function timeCommand(program: string, args: string[], cwd: string): Time | undefined {
  let seconds = Infinity;
  for (let run = 0; run < 2; run++) {
    const start = performance.now();
    if (spawnSync(program, args, { env: ONE_THREAD, cwd, stdio: "ignore" }).error) return undefined;
    seconds = Math.min(seconds, (performance.now() - start) / 1000);
  }
  return { seconds };
}

function besideNative(paths: string[], scratch: string): Table {
  const ratios: number[] = [];
  const rows: Table["rows"] = paths.map((path) => {
    const bytes = readFileSync(path);
    let answer: Result | undefined;
    const warm = time(
      () => solveSdp(parseSdpa(bytes)),
      (result) => {
        verifySdp(parseSdpa(bytes), result);
        answer = result;
      },
    );
    const command = timeCommand(process.execPath, [resolve("dist/cli.js"), "solve", path, "-q"], scratch);
    const peers = {
      CSDP: timeCommand("csdp", [path], scratch),
      DSDP: timeCommand("dsdp5", [path], scratch),
      SDPA: timeCommand("sdpa", ["-ds", path, "-o", "sdpa.out", "-numThreads", "1"], scratch),
    };
    const fastest = Math.min(...Object.values(peers).map((peer) => peer?.seconds ?? Infinity));
    const ratio = command && fastest >= SHORTEST_COMPARED_SECONDS ? command.seconds / fastest : 0;
    if (ratio) ratios.push(ratio);
    return {
      problem: basename(path, ".dat-s"),
      status: answer?.status,
      iterations: answer?.iterations,
      "warm call": warm,
      command,
      ...peers,
      "command / fastest": ratio ? { ratio, atMost: 2.5 } : undefined,
    };
  });
  if (ratios.length > 0) {
    rows.push({ problem: "geometric mean", "command / fastest": { ratio: geometricMean(ratios), atMost: 1.3 } });
  }
  const notes = [
    "Each command is a whole process on one thread, from the file to the answer. The peers' answers are not checked.",
    "On Debian, the peers are the packages coinor-csdp, dsdp and sdpa. Without libopenblas0-pthread, the first two are several times slower.",
  ];
  return { title: "SDPs, beside CSDP, DSDP and SDPA", rows, notes };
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
  description: "whole SDP solves, beside CSDP, DSDP, SDPA and the pure-JS build",
  folders: { sdpa: "solve the .dat-s files in this folder, in place of generated problems" },
  *run({ sdpa }) {
    const scratch = mkdtempSync(join(tmpdir(), "nlsdp-bench-"));
    const folder = sdpa ?? scratch;
    try {
      if (!sdpa)
        for (const [name, make] of Object.entries(GENERATED))
          writeFileSync(join(folder, `${name}.dat-s`), formatSdpa(make()));
      const files = readdirSync(folder).filter((name) => name.endsWith(".dat-s"));
      yield besideNative(
        files.map((name) => resolve(folder, name)),
        scratch,
      );
    } finally {
      rmSync(scratch, { recursive: true });
    }
    yield besidePureJs();
  },
};
