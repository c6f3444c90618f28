import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { COMMAND, folderWith, nlsdp, startNode } from "../support/command";
import { expectSampleSolved, SAMPLE_MODEL, sdpJob, slowJob } from "../support/jobs";
import { DENSE_SAMPLE, SPARSE_SAMPLE } from "../support/sdpa-sample";

const FILES = {
  "a.dat-s": SPARSE_SAMPLE,
  "a.dat-s.gz": gzipSync(`# name: sample\n# type: matrix inequality\n${SPARSE_SAMPLE}`),
  "dense.dat": DENSE_SAMPLE.replace(/[{},]/g, ""),
  "sparse.dat": SPARSE_SAMPLE,
  "bad.dat": SPARSE_SAMPLE.replace("0.25", "x"),
  "a.nlsdp": SAMPLE_MODEL,
  "data.json": Buffer.from('\ufeff{"weight": 4,\r\n"top": [Infinity, 10]}', "utf16le"),
  "bad.json": '{\n"weight": 4\n"top": 1}',
  "job.json": JSON.stringify(sdpJob()),
  "slow.json": JSON.stringify(slowJob()),
};

test.each([
  ["a.dat-s.gz"],
  ["dense.dat"],
  ["sparse.dat"],
  ["job.json"],
  ["-", SPARSE_SAMPLE],
  ["- --data data.json", SAMPLE_MODEL],
])("solve %s prints the result alone", async (args, input) => {
  const { code, stdout, stderr } = await nlsdp(`solve ${args} --json`, folderWith(FILES), input);
  expect(stderr).toMatch(/^iter +stage/);
  expectSampleSolved(JSON.parse(stdout));
  expect(code).toBe(0);
});

test("the summary has the variables by name", async () => {
  const { stdout, stderr } = await nlsdp("solve a.nlsdp --data data.json -q", folderWith(FILES));
  expect(stdout).toMatch(/^status +optimal\n.*\nobjective +(4|3\.99999).*\nx \(2\) =\n +[\d.]+ +[\d.]+\n$/s);
  expect(stderr).toBe("");
});

test("flags are options, and an unsolved problem exits with 1", async () => {
  const { code, stdout } = await nlsdp("solve a.dat-s --json --max-iterations 1", folderWith(FILES));
  expect([code, JSON.parse(stdout)]).toMatchObject([1, { status: "iteration-limit", iterations: 1 }]);
});

test.each([
  ["solve none.dat-s", /Cannot read none.dat-s: no such file/],
  ["solve .", /it is a directory/],
  ["solve -", /standard input: The file is empty/],
  ["solve bad.dat", /bad.dat: line 7: the value is "x"/],
  ["solve a.nlsdp", /a.nlsdp: .*line 2.*weight/is],
  ["solve a.nlsdp --data bad.json", /bad.json: Bad JSON at line 3, column 1/],
  ["solve a.nlsdp --solution a.sol", /--solution is for SDPs/],
  ["solve a.dat-s --starts 3", /--starts is for models/],
  ["solve a.dat-s --tolerance 2", /--tolerance.*a number in \(0, 1\)/],
  ["solve a.dat-s --tolerence 0.1", /Did you mean --tolerance/],
  ["solve a.dat-s --warm-start data.json", /data.json has no x/],
  ["worker", /--redis/],
  ["worker --redis nowhere", /redis:\/\/host:port/],
])("%s exits with 2 and a message", async (args, message) => {
  const { code, stdout, stderr } = await nlsdp(args, folderWith(FILES));
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/\n +at /);
  expect([code, stdout]).toEqual([2, ""]);
});

test("--solution writes a file, but never over the input, and its failure loses no result", async () => {
  const folder = folderWith(FILES);
  await nlsdp("solve a.dat-s --solution a.sol", folder);
  const x = readFileSync(join(folder, "a.sol"), "utf8").split("\n")[0].split(" ").map(Number);
  expectSampleSolved({ status: "optimal", x });

  symlinkSync("a.dat-s", join(folder, "link"));
  expect((await nlsdp("solve a.dat-s --solution link", folder)).stderr).toMatch(/would overwrite/);
  expect(readFileSync(join(folder, "a.dat-s"), "utf8")).toBe(SPARSE_SAMPLE);

  const { code, stdout, stderr } = await nlsdp("solve a.dat-s --json --solution none/a.sol", folder);
  expect([code, stderr]).toEqual([2, expect.stringMatching(/Cannot write none\/a.sol/)]);
  expectSampleSolved(JSON.parse(stdout));
});

test("data that are nested without end get a message", async () => {
  const folder = folderWith({ ...FILES, "deep.json": `{"weight": ${"[".repeat(1e5)}${"]".repeat(1e5)}}` });
  expect(await nlsdp("solve a.nlsdp --data deep.json", folder)).toMatchObject({
    code: 2,
    stderr: "nlsdp: deep.json: The JSON is nested too deeply: the limit is 32 levels.\n",
  });
});

test("a closed pipe ends it quietly", async () => {
  const { child, ended } = startNode([COMMAND, "solve", "a.dat-s", "-q"], folderWith(FILES));
  child.stdout.destroy();
  expect(await ended).toMatchObject({ code: 0, stderr: "" });
});

test("the table is live, and Ctrl-C keeps the design so far", async () => {
  const { child, until, ended } = startNode([COMMAND, "solve", "slow.json", "--json"], folderWith(FILES));
  await until("stderr", /\n +2 /);
  child.kill("SIGINT");
  const { feasible, x } = JSON.parse((await ended).stdout);
  expect(feasible).toBe(true);
  expect(3 * x[0] * x[1]).toBeGreaterThanOrEqual(1);
});

test("--version and --help", async () => {
  const { version } = JSON.parse(readFileSync("package.json", "utf8"));
  expect(await nlsdp("--version")).toMatchObject({ code: 0, stdout: `${version}\n` });
  expect(await nlsdp("solve --help")).toMatchObject({ code: 0, stdout: expect.stringMatching(/--time-limit/) });
});
