import { expect, test } from "vitest";
import { seededRandom } from "../../src/core/random";
import { gramRows } from "../../src/model/convex/gram";
import { plainAlgebra } from "../../src/model/graph/algebra";
import { eigenvalues } from "../../src/model/graph/spectrum";

const matrix = (n, entry) => new Float64Array(n * n).map((_, e) => entry(Math.floor(e / n), e % n));

test.each([5, 120])("the eigenvalues of matrices of order %d are those of their formulas", (n) => {
  const expectSpectrum = (entry, eigenvalue) => {
    const wanted = Array.from({ length: n }, (_, k) => eigenvalue(k));
    const size = Math.max(...wanted.map(Math.abs));
    const found = eigenvalues(n, matrix(n, entry));
    expect(Math.max(...wanted.map((value, k) => Math.abs(found[k] - value)))).toBeLessThanOrEqual(1e-13 * size);
  };
  expectSpectrum(
    (i, j) => 1e200 * (1 + Math.min(i, j)),
    (k) => 0.25e200 / Math.sin(((2 * (n - k) - 1) * Math.PI) / (4 * n + 2)) ** 2,
  );
  expectSpectrum(
    () => -1,
    (k) => (k === 0 ? -n : 0),
  );
  expectSpectrum(
    (i, j) => (i === j ? n / 2 - i : 0),
    (k) => k + 1 - n / 2,
  );
});

test("a Gram factor has the rank of its matrix in any units, and an indefinite matrix has none", () => {
  const [n, rank, random] = [12, 4, seededRandom(1)];
  const unit = (i) => 10 ** (2 * i - n);
  const V = Array.from({ length: n }, (_, i) => Array.from({ length: rank }, () => unit(i) * random.normal()));
  const Q = matrix(n, (i, j) => V[i].reduce((sum, entry, k) => sum + entry * V[j][k], 0));
  const rows = gramRows(n, Q, 1, plainAlgebra);
  expect(rows).toHaveLength(rank);
  const misses = matrix(
    n,
    (i, j) => rows.reduce((rest, row) => rest - row[i] * row[j], Q[i * n + j]) / unit(i) / unit(j),
  );
  expect(Math.max(...misses.map(Math.abs))).toBeLessThan(1e-12);
  expect(gramRows(n, Q, -1, plainAlgebra)).toBeUndefined();
  Q[0] *= 1 - 1e-8;
  expect(gramRows(n, Q, 1, plainAlgebra)).toBeUndefined();
  expect(gramRows(2, Float64Array.of(0, 1e-9, 1e-9, 1), 1, plainAlgebra)).toBeUndefined();
});
