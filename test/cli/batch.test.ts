import { expect, test } from "vitest";
import { COMMAND, folderWith, nlsdp, startNode } from "../support/command";
import { expectSampleSolved, greedyJob, modelJob, SAMPLE_MODEL, SMALL_HEAP, sdpJob } from "../support/jobs";
import { SPARSE_SAMPLE } from "../support/sdpa-sample";

const parseLines = (text) => text.match(/.+/g).map((line) => JSON.parse(line));

test("gives a line for each job, in order, and goes on after a bad one", async () => {
  const weights = Array.from({ length: 300 }, (_, k) => 1 + k / 30);
  const lines = weights.map((weight, id) => JSON.stringify({ id, ...(id % 2 ? sdpJob : modelJob)(weight) }));
  lines.splice(2, 0, "", "{oops", '{"id":"b","sdpa":"x"}');
  const { code, stdout, stderr } = await nlsdp("batch jobs.jsonl", folderWith({ "jobs.jsonl": lines.join("\n") }));
  const results = parseLines(stdout);
  expect(results.splice(2, 2)).toMatchObject([
    { status: "error", file: "jobs.jsonl", line: 4, error: { code: "syntax", location: { line: 4 } } },
    { status: "error", id: "b", line: 5, error: { code: "syntax" } },
  ]);
  expect(results.map(({ id }) => id)).toEqual([...weights.keys()]);
  for (const result of results) expectSampleSolved(result, weights[result.id]);
  expect([code, stderr]).toEqual([2, "302 jobs: 300 optimal, 2 error\n"]);
});

test("reads any encoding and line end", async () => {
  const line = JSON.stringify({ id: "Lovász", ...sdpJob() });
  const files = {
    "a.jsonl": `\ufeff${line}\r\n${line}\r\n`,
    "b.jsonl": Buffer.from(`\ufeff${line}\r\n${line}`, "utf16le"),
    "c.txt": Buffer.from(`# Latin-1\r${line}\r${line}`, "latin1"),
  };
  const { code, stdout } = await nlsdp("batch a.jsonl b.jsonl c.txt", folderWith(files));
  expect([code, ...parseLines(stdout).map(({ id }) => id)]).toEqual([0, ...Array(6).fill("Lovász")]);
});

test("takes problem files, with flags where they apply", async () => {
  const files = { "a.dat-s": SPARSE_SAMPLE, "a.nlsdp": SAMPLE_MODEL, "data.json": JSON.stringify(modelJob(9).data) };
  const { stdout } = await nlsdp("batch a.dat-s none.dat-s a.nlsdp --data data.json --seed 1", folderWith(files));
  const results = parseLines(stdout);
  expect(results.map(({ file }) => file)).toEqual(["a.dat-s", "none.dat-s", "a.nlsdp"]);
  expectSampleSolved(results[0]);
  expect(results[1].error.message).toMatch(/no such file/);
  expectSampleSolved(results[2], 9);
});

test("answers each line of standard input as it comes, with tables on standard error", async () => {
  const { child, until, ended } = startNode([COMMAND, "batch", "-", "--max-iterations", "1"]);
  child.stdin.write(`${JSON.stringify(sdpJob())}\n`);
  await until("stdout", /\n/);
  child.stdin.end(JSON.stringify({ ...sdpJob(), options: { maxIterations: 50, verbose: true } }));
  const { code, stdout, stderr } = await ended;
  expect([code, ...parseLines(stdout).map(({ status }) => status)]).toEqual([1, "iteration-limit", "optimal"]);
  expect(stderr).toMatch(/^iter +stage/);
});

test("a job that exhausts memory fails alone, and the next worker has the data too", async () => {
  const jobs = [{ model: SAMPLE_MODEL }, greedyJob(), { model: SAMPLE_MODEL }].map((job) => JSON.stringify(job));
  const folder = folderWith({ "jobs.jsonl": jobs.join("\n"), "data.json": JSON.stringify(modelJob(9).data) });
  const args = [SMALL_HEAP, COMMAND, "batch", "jobs.jsonl", "--data", "data.json", "--workers", "1"];
  const { code, stdout } = await startNode(args, folder).ended;
  const [before, failed, after] = parseLines(stdout);
  expect([code, failed.line, failed.error.code]).toEqual([2, 2, "worker-failed"]);
  for (const result of [before, after]) expectSampleSolved(result, 9);
});

test.each(["solve", "batch"])("%s warns once of a comment that has the table's shape", async (command) => {
  const folder = folderWith({ "a.nlsdp": "variable t\nminimize t\nt >= sum(A(:))", "A.csv": "1,2\n#3,4\n5,6\n" });
  const { stdout, stderr } = await nlsdp(`${command} a.nlsdp --data A=A.csv -q`, folder);
  expect(stdout).toMatch(/objective\W+(14|13\.9999)/);
  expect(stderr).toMatch(/^nlsdp: warning: A.csv: line 2: .*comment.*\n$/);
});
