// min x₁ + 4x₂ subject to [x₁, 1; 1, x₂] ⪰ 0, x₁ ≤ 10 and x₂ ≥ 0.25. Since x₁x₂ ≥ 1, the optimum is 4 at (2, 0.5).
export const SAMPLE_LINES = [
  "2",
  "2",
  "2 -2",
  "1 4",
  "0 1 1 2 -1",
  "0 2 1 1 -10",
  "0 2 2 2 0.25",
  "1 1 1 1 1",
  "1 2 1 1 -1",
  "2 1 2 2 1",
  "2 2 2 2 1",
];

export const SPARSE_SAMPLE = `${SAMPLE_LINES.join("\n")}\n`;

export const DENSE_SAMPLE = `2 = mDIM
2 = nBLOCK
(2, -2) = bLOCKsTRUCT
{1, 4}
{ { {0, -1}, {-1, 0} } {-10, 0.25} }
{ { {1, 0}, {0, 0} } {-1, 0} }
{ { {0, 0}, {0, 1} } {0, 1} }
`;

/** The same with the cost x₁ + weight·x₂. For a weight from 0.01 to 16, the optimum is 2√weight. */
export const sampleProblem = (weight = 4) => ({
  c: [1, weight],
  blocks: [
    { order: 2, variables: [-1, 0, 1], rows: [0, 0, 1], columns: [1, 0, 1], values: [-1, -1, -1] },
    {
      order: 2,
      diagonal: true,
      variables: [-1, -1, 0, 1],
      rows: [0, 1, 0, 1],
      columns: [0, 1, 0, 1],
      values: [-10, 0.25, 1, -1],
    },
  ],
});
