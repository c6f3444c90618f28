import { spawnSync } from "node:child_process";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { COMMAND, folderWith, nlsdp } from "../support/command";
import { expectSampleSolved, modelJob, SAMPLE_MODEL } from "../support/jobs";
import { cell, full, matFile, object, sparse, struct, text } from "../support/mat-file";

const workspace = matFile({
  weight: 9,
  top: [[10], [10]],
  // The model has none of these.
  minimize: text("a word"),
  system: object("ss"),
  huge: sparse([[1]], { size: [2e9, 1] }),
});
// x' = x + w + u, z = (x, u), y = x, whose best gain in H₂ is −(1 + √2).
const plant = { A: 1, B1: 1, B: 1, C1: [[1], [0]], C: 1, D12: [[0], [1]], D11: [], name: text("one state") };
const FILES = {
  "a.nlsdp": SAMPLE_MODEL,
  "data.mat": workspace,
  "data.mat.gz": gzipSync(workspace),
  "a=b.json": JSON.stringify(modelJob(9).data),
  "octave.txt": "# name: w\n# type: scalar\n9\n",
  "ascii.mat": "   1.0000000e+01\n   1.0000000e+01\n",
  "top.csv": "top\n10,5\n10,5\n",
  "top.json": "[10, 10]",
  "text.mat": matFile({ weight: text("nine"), top: 10 }),
  "cut.mat": workspace.subarray(0, 150),
  "sedumi.mat": matFile({ A: [[1, 1]], b: 1, c: [[3, 2]], K: struct({ l: 2 }) }),
  "top.mat": matFile({ ...plant, b: 7, big: full([[1]], { size: [1e5, 1e5] }) }),
  "struct.mat": matFile({ note: text("x"), P: struct(plant) }),
  "two.mat": matFile({ P: struct(plant), Q: struct(plant) }),
};

test.each([
  "--data data.mat",
  "--data data.mat.gz",
  "--data a=b.json",
  "--data weight=octave.txt --data top=ascii.mat",
  "--data weight=data.mat --data top=top.csv --decimal comma",
  "--data text.mat --data weight=9 --data top=top.json",
])("solve takes %s", async (flags) => {
  const { stdout, stderr } = await nlsdp(`solve a.nlsdp ${flags} --json -q`, folderWith(FILES));
  expect(stderr).toBe("");
  expectSampleSolved(JSON.parse(stdout), 9);
});

test.each([
  ["solve a.nlsdp --data text.mat", /line 2.*text.mat: weight is text/],
  ["solve a.nlsdp --data cut.mat", /^nlsdp: cut.mat: The file is cut short/],
  ["batch a.nlsdp --data cut.mat", /^nlsdp: cut.mat: The file is cut short/],
  ["solve a.nlsdp --data top.csv", /--data A=top.csv/],
  ["solve a.nlsdp --data top=top.csv", /^nlsdp: top.csv: line 2: .*--decimal/],
  ["solve data.mat", /has no A.*SeDuMi/],
  ["solve sedumi.mat --margin 1", /--margin is for/],
  ["control two.mat", /several plants: P, Q/],
])("%s exits with 2 and a message", async (args, message) => {
  expect(await nlsdp(args, folderWith(FILES))).toMatchObject({
    code: 2,
    stdout: "",
    stderr: expect.stringMatching(message),
  });
});

test("solve and batch take a problem in SeDuMi's form", async () => {
  const folder = folderWith(FILES);
  expect((await nlsdp("solve sedumi.mat", folder)).stdout).toMatch(/objective +(2|1\.9999).*x \(2\) =.*y \(1\) =/s);
  const { stdout } = await nlsdp("batch sedumi.mat a.nlsdp --data data.mat", folder);
  const [first, second] = stdout.match(/.+/g).map((line) => JSON.parse(line));
  expect(first).toMatchObject({ file: "sedumi.mat", status: "optimal", y: [expect.closeTo(2, 5)] });
  expectSampleSolved(second, 9);
});

test.each(["top.mat", "struct.mat"])("control takes the plant in %s", async (file) => {
  const { stdout } = await nlsdp(`control ${file} --objective h2 --starts 1 --json`, folderWith(FILES));
  expect(JSON.parse(stdout).K[0][0]).toBeCloseTo(-1 - Math.SQRT2, 2);
});

test("warns of a flat list that would mean another problem as a row, unless a .mat file gave its shape", async () => {
  const folder = folderWith({
    "a.nlsdp": "variable P(2, 2) symmetric\nminimize trace(C'*C*P)\nP >> B*B' + eye(2)",
    "data.json": '{"C": [1, 2]}',
    "data.mat": matFile({ B: [[1], [1]], C: [[1], [2]] }),
  });
  const { code, stderr } = await nlsdp("solve a.nlsdp --data data.mat --data data.json -q", folder);
  expect([code, stderr]).toEqual([0, expect.stringMatching(/^nlsdp: warning: C is read as a column.*row.*\n$/)]);
  expect((await nlsdp("solve a.nlsdp --data data.mat -q", folder)).stderr).toBe("");
});

test("masks, lists and complex numbers go from a .mat file to the summary", async () => {
  const model = `variable z complex; variable P{2}(2, 2) symmetric; variable w(2) complex
    minimize trace(P{1}) + trace(P{2})
    z == Z; w == [Z; Z']
    for k = 1:2, P{k} >> sum(A{k}(mask))*eye(2); end`;
  const A = cell([[3, 5]], [[4, 6]]);
  const data = matFile({ Z: full([[1]], { im: [[-2]] }), A, mask: sparse([[0, 1]], { logical: true }) });
  const { stdout } = await nlsdp("solve a.nlsdp --data a.mat", folderWith({ "a.nlsdp": model, "a.mat": data }));
  expect(stdout).toMatch(
    /convex +yes.*z = 1-2i\n.*P\{1\} \(2×2\) =\n +5 .*P\{2\} \(2×2\) =\n +6 .*w \(2\) =\n +1-2i +1\+2i/s,
  );
});

test("an id comes back as it was written", async () => {
  const ids = ["1234567890123456789", "1.50", "-1e400", '"7"'];
  const lines = ids.map(
    (id) => `{"data": {"id": 1234567890123456790}, "id": ${id}, "model": "variable x\\nminimize x^2"}`,
  );
  const { stdout } = await nlsdp("batch -", ".", [...lines, "{id: 9007199254740993}"].join("\n"));
  expect(stdout.match(/(?<=^\{"id":)[^,]+/gm)).toEqual([...ids, "9007199254740993"]);
});

test.each([
  "solve \x1b[2J\x9b\u202e\nnone",
  "solve \x1b[2J.nlsdp",
  "batch \x1b[2J\x9b\x7f.nlsdp",
  "solve --\x1b[2J",
  "solve a.nlsdp --data \x1b[2J.mat",
])("a control character reaches no terminal (%#)", async (args) => {
  const files = {
    ...FILES,
    "\x1b[2J.nlsdp": "variable x % \x07\x1b]0;title\nminimize y % \x1b[2J",
    "\x1b[2J.mat": "x",
  };
  const { stdout, stderr } = await nlsdp(args, folderWith(files));
  expect(stdout + stderr).toContain("\\u001b[2J");
  expect(stdout + stderr).not.toMatch(/[^\P{Cc}\n]|\u202e|\nnone/u);
});

test
  .runIf(process.platform === "linux")
  .each(["solve a.nlsdp --data data.mat --json -q", "batch a.nlsdp --data data.mat -q"])(
  "under ulimit -v, %s goes on and names the cause",
  (args) => {
    const line = ["-c", `ulimit -v 4000000; exec "$0" "$1" ${args}`, process.execPath, COMMAND];
    const { stdout, stderr } = spawnSync("sh", line, { cwd: folderWith(FILES), encoding: "utf8" });
    expect(stderr).toMatch(/^nlsdp: warning: .*address space.*ulimit -v.*pure-JS kernel.*\n$/);
    expect(JSON.parse(stdout).backend).toBe("js");
    expectSampleSolved(JSON.parse(stdout), 9);
  },
);
