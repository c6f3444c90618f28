import { expect, test } from "vitest";
import { folderWith, nlsdp } from "../support/command";

// x' = x + w + u, z = (x, u), y = x. The Riccati equation 2p + 1 = p² gives the H₂ design: K = −p, of norm √p.
const p = 1 + Math.SQRT2;
const plant = { A: [[1]], B1: [[1]], B: [[1]], C1: [[1], [0]], C: [[1]], D12: [[0], [1]] };
const FILES = {
  "plant.json": JSON.stringify(plant),
  "bad.json": JSON.stringify({ ...plant, B: [[1], [2]] }),
  "options.json": '{"objective": "decay", "lower": [[-3]]}',
};

test("designs a gain, with progress on standard error", async () => {
  const { code, stdout, stderr } = await nlsdp("control plant.json --objective h2 --json", folderWith(FILES));
  const { K, norm } = JSON.parse(stdout);
  expect(K[0][0]).toBeCloseTo(-p, 2);
  expect(norm).toBeCloseTo(Math.sqrt(p), 4);
  expect([code, stderr]).toEqual([0, expect.stringMatching(/^start +phase.*\n +1 /)]);
});

test("takes options from a file, under the flags", async () => {
  const { stdout, stderr } = await nlsdp("control plant.json --options options.json --lower -5 -q", folderWith(FILES));
  expect(Number(/decay rate +([\d.]+)\n/.exec(stdout)[1])).toBeCloseTo(4, 3);
  expect(Number(/K \(1×1\) =\s+(\S+)/.exec(stdout)[1])).toBeCloseTo(-5, 3);
  expect(stderr).toBe("");
});

test("names the file and the matrix of a faulty plant", async () => {
  const { code, stderr } = await nlsdp("control bad.json", folderWith(FILES));
  expect([code, stderr]).toEqual([2, expect.stringMatching(/^nlsdp: bad.json: .*\bB\b.*\n$/)]);
});
