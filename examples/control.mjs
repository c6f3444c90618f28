// Two carts joined by a spring. A disturbance shakes the second; we can measure and push only the first.
// Which gains, none above 5, keep the second cart stillest? This is H∞ design by static output feedback, a BMI.
import { blocks, constant, eye, Model, solveModel, variable } from "nlsdp";

// x' = Ax + Bu + Ew, y = Cx, z = Zx, where x holds the two positions and then the two velocities.
const A = constant([
  [0, 0, 1, 0],
  [0, 0, 0, 1],
  [-1, 1, -0.1, 0.1],
  [1, -1, 0.1, -0.1],
]);
const B = constant([0, 0, 1, 0]);
const E = constant([0, 0, 0, 1]);
const C = eye(4).select([0, 2], "all");
const Z = eye(4).select([1], "all");

const K = variable(1, 2);
const P = variable(4, 4, "symmetric");
const gamma = variable();

// The bounded-real lemma: with u = Ky, the gain from w to z is at most γ at every frequency.
const PA = P.times(A.plus(B.times(K).times(C)));
const boundedReal = blocks([
  [PA.plus(PA.T), P.times(E), Z.T],
  [E.T.times(P), gamma.neg(), 0],
  [Z, 0, gamma.neg()],
]);

const model = new Model({
  variables: { K, P, gamma },
  minimize: gamma,
  subjectTo: [boundedReal.precedes(0), P.succeeds(0), K.ge(-5), K.le(5)],
  start: { K: -1, P: eye(4) },
});
const { status, values } = solveModel(model);

console.log(`status: ${status}`);
console.log(`position gain: ${values.K[0][0].toFixed(5)}`);
console.log(`velocity gain: ${values.K[0][1].toFixed(5)}`);
console.log(`H∞ norm: ${values.gamma.toFixed(5)}`);
