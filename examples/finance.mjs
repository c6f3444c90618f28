// A stress test overwrites one correlation, and what is left is no correlation matrix at all.
// Find the nearest one whose condition number is at most 50, so that it is safe to invert. Then stress it further.
import { parseModel, solveModel } from "nlsdp";

const maturities = [1, 2, 3, 5, 10, 30];

/** Rates move together less the further apart their maturities are. The stress sets the two ends' correlation. */
function stressed(correlation) {
  return maturities.map((a) =>
    maturities.map((b) => (Math.abs(a - b) === 29 ? correlation : Math.exp(-0.2 * Math.abs(Math.log(a / b))))),
  );
}

const model = parseModel(
  `n = size(H, 1)
   variable X(n, n) symmetric
   variable smallest                % at most the smallest eigenvalue

   minimize norm(X - H, 'fro')^2
   subject to
     diag(X) == 1
     smallest*eye(n) << X << condition*smallest*eye(n)`,
  { H: stressed(-0.3), condition: 50 },
);

function report(title, { status, objective, iterations, values }) {
  console.log(`${title}: ${status} after ${iterations} iterations, at distance ${Math.sqrt(objective).toFixed(5)}`);
  for (const row of values.X) console.log(row.map((entry) => entry.toFixed(5).padStart(9)).join(""));
}

const first = solveModel(model);
report("Stressed to -0.30", first);

// The model is compiled already, and the last answer is a good start.
const second = solveModel(model.with({ parameters: { H: stressed(-0.31) } }), { warmStart: first });
report("Stressed to -0.31", second);
