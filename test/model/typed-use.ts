// Compiled, and never run, by types.test.ts.
import {
  blocks,
  type ComplexValue,
  constant,
  type Expression,
  eye,
  Model,
  parameter,
  parseModel,
  solveModel,
  variable,
} from "../../src/index";

type Same<A, B> = [A, B] extends [B, A] ? (0 extends 1 & A ? never : unknown) : never;
declare function is<Expected>(): <Actual>(value: Actual & Same<Actual, Expected>) => void;

const [t, v, P] = [variable(), variable(2), variable(2, 2, "symmetric")];
const A = parameter([
  [1, 2],
  [3, 4],
]);
const lyapunov = A.T.times(P).plus(P.times(A)).precedes(0);
const model = new Model({
  variables: { t, v, P },
  parameters: { A },
  minimize: t,
  subjectTo: { lyapunov, rows: A.times(v).le(t), total: v.sum().eq(1), box: [v.ge(0), v.le([1, 2])] },
  start: { P: eye(2), v: 1 },
});
const result = solveModel(model.with({ start: { t: 1 } }));

is<number>()(result.values.t);
is<number[]>()(result.values.v);
is<number[][]>()(result.values.P);
is<number[][]>()(result.multipliersByLabel.lyapunov);
is<number[]>()(result.multipliersByLabel.rows);
is<number>()(result.multipliersByLabel.total);
is<number[][]>()(result.multipliersByLabel.box);
is<number[][]>()(model.multiplier(lyapunov, result));
is<number[]>()(model.value(P.solve(v).times(t), result));
is<number[][]>()(model.value(v.diag().plus(P), result));
is<number | number[] | number[][]>()(solveModel(parseModel("variable x")).values.x);

let sum = constant(0);
for (let i = 0; i < 2; i++) sum = sum.plus(v.at(i).pow(2));
export const mixed: Expression[] = [sum, v, P];
export const general: Model = model;

const [rho, z] = [variable(2, 2, "hermitian", "semidefinite"), variable("complex")];
const gains = [variable(2), variable(2, "nonnegative")];
const quantum = solveModel(
  new Model({ variables: { rho, z, gains }, minimize: A.times(rho).trace(), start: { gains: 1 } }),
);
is<ComplexValue<number[][]>>()(quantum.values.rho);
is<ComplexValue<number>>()(quantum.values.z);
is<number[][]>()(quantum.values.gains);
is<ComplexValue<number[]>>()(model.value(v.times({ re: 0, im: 1 }), result));
is<ComplexValue<number[][]>>()(model.value(blocks([[t, z]]), result));
is<number[][]>()(model.value(blocks([[t, 1]]), result));
is<number[][]>()(model.value(rho.abs(), result));
is<number>()(model.value(v.max().plus(P.norm("nuc")).plus(v.mean()), result));

// @ts-expect-error: there is no such attribute
variable(2, 2, "psd");
// @ts-expect-error: there is no such variable
result.values.Q;
// @ts-expect-error: there is no such label
result.multipliersByLabel.lemma;
// @ts-expect-error: there is no such variable to start
new Model({ variables: { t }, start: { u: 1 } });
// @ts-expect-error: an expression is not a constraint
new Model({ variables: { t }, subjectTo: [t] });
