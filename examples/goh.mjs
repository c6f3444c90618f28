// The bilinear matrix inequality of Goh, Safonov and Papavassilopoulos: choose x and y in a box so that the largest
// eigenvalue t of A0 + x·A1 + y·A2 + xy·A3 is least. It is not convex, and has three local minima.
import { solve } from "nlsdp";

// biome-ignore format: one matrix a line
const [A0, A1, A2, A3] = [
  [[-10, -0.5, -2], [-0.5, 4.5, 0], [-2, 0, 0]],
  [[9, 0.5, 0], [0.5, 0, -3], [0, -3, -1]],
  [[-1.8, -0.1, -0.4], [-0.1, 1.2, -1], [-0.4, -1, 0]],
  [[0, 0, 2], [0, -5.5, 3], [2, 3, 0]],
];

const problem = {
  x0: [2, 7, 50],
  objective: ([, , t]) => t,
  // Each constraint is a number, a vector or a symmetric matrix that must be ⪯ 0.
  constraints: [
    ([x, y, t]) =>
      A0.map((row, i) => row.map((a, j) => a + x * A1[i][j] + y * A2[i][j] + x * y * A3[i][j] - (i === j ? t : 0))),
  ],
  lower: [-0.5, -3, -Infinity],
  upper: [2, 7, Infinity],
};

const { status, message, x, backend } = solve(problem, { verbose: true });
console.log(`\n${status}: ${message}`);
console.log(`x = ${x[0].toFixed(6)}, y = ${x[1].toFixed(6)}, largest eigenvalue = ${x[2].toFixed(6)}`);
console.log(`backend: ${backend}`);
