import { describe, expect, test } from "vitest";
import { blocks, constant, h2norm, hinfnorm, linspace, Model, parseModel, variable } from "../../src/index";
import { evaluate, near, refusal, solved, throughJson } from "./support";

const prelude = `M = [1 2 3; 4 5 7]; v = [3; -4]; A = [1 2; 3 4]; S = [2 1; 1 3]
  Z = [1+2i, 3; -1i, 2-1i]; H = [2, 1-1i; 1+1i, 3]; z = [1i; 2]; W = [Z, Z*z]`;
const distance = (left, right) => evaluate(`norm((${left}) - (${right}), 'fro')`, prelude).rows[0][0];

/** Each expression, and its value: written out, or by an identity. */
const values = {
  "of any expression": {
    "[length(M), numel(M), length([]), isempty(M)]": "[3 6 0 0]",
    "[diff(M); cumsum(M); cumsum(M, 2); diff([1 2 4 8])]": "[3 3 4; 1 2 3; 5 7 10; 1 3 6; 4 9 16; 1 2 4]",
    "[diff(M, 2, 2), cumsum(z), diff(A, [], 2)]": "[0 1i 1; 1 2+1i 1]",
    "repmat(v, 2, 2)": "[v v; v v]",
    "toeplitz([1 2], [1 5 6])": "[1 5 6; 2 1 5]",
    "toeplitz([1 2i])": "[1 2i; -2i 1]",
    "[triu(M); triu(M, 1); tril(M); tril(M, -1)]": "[1 2 3; 0 5 7; 0 2 3; 0 0 7; 1 0 0; 4 5 0; 0 0 0; 4 0 0]",
    "vec(A)": "[1; 3; 2; 4]",
    "[dot(v', v), dot(A, S), dot(z, z.')]": "[25 5 14 5]",
    "[mean(M), mean(M, 2)', mean(v), mean(A, 'all')]": "[2.5 3.5 5 2 16/3 -0.5 2.5]",
    "[prod(M), prod(M, 2)', prod(z), prod([])]": "[4 10 21 6 140 2i 1]",
    "[tan(atan(2)), tanh(log(2))]": "[2 0.6]",
    "partial_trace(kron(A, M'*M, Z), 2, [2 3 2])": "trace(M'*M)*kron(A, Z)",
    "partial_trace(kron(A, M'*M, Z), [1 3], [2 3 2])": "trace(A)*trace(Z)*M'*M",
    "partial_transpose(kron(Z, M'*A*M), 1, [2 3])": "kron(Z.', M'*A*M)",
    "partial_transpose(kron(A, Z))": "kron(A, Z.')",
  },
  "that are not smooth": {
    "[max(M), max(M, [], 2)', min(M, [], 'all'), max(v, 0)']": "[4 5 7 3 7 1 3 0]",
    "[norm(v, 1), norm(v, Inf), norm(M, 1), norm(M, 'inf'), norm(diag(v)), norm_nuc(diag(v))]": "[7 4 10 16 4 7]",
    "[vecnorm([v, 2*v]), vecnorm(A, 1, 2)', norms(A, Inf), norms(v', [], 2)]": "[5 10 3 7 3 4 5]",
    "[geomean([2 8]), geo_mean([1 2; 4 8]), det_rootn(S), log_det(S)]": "[4 2 4 sqrt(5) log(5)]",
    "[trace_inv(S), matrix_frac(v, S), quad_form(v, S), sum_square(A)]": "[1, v'*(S\\v), v'*S*v, 10, 20]",
  },
  "of constants": {
    "[find([0 2 3]), find(A > 2)']": "[2 3 2 4]",
    "[mod(-1, 3), mod(5, -3), mod(5, 0), mod(0.3, 0.1), mod(4:6, 3)]": "[2 -1 5 0 1 2 0]",
    "[floor(-1.5), ceil(-1.5), round([-2.5 2.5]), sign(v'), sign(3+4i)]": "[-2 -1 -3 3 1 -1 0.6+0.8i]",
    "[linspace(1, 2, 3), linspace(1, 2, 1), numel(linspace(0, 1))]": "[1 1.5 2 2 100]",
    "[any(A > 3), all(A > 1, 2)', any([0 0])]": "[0 1 0 1 0]",
    "[M*null(M); null(M)'*null(M); size(null(A), 2)]": "[0; 0; 1; 0]",
    "[[1 1i 2]*null([1 1i 2]); null([1 1i 2])'*null([1 1i 2])]": "[0 0; eye(2)]",
    "[chol(S)'*chol(S), chol(H)'*chol(H), tril(chol(H), -1)]": "[S, H, zeros(2)]",
    "[pinv(M), pinv(W)]": "[M'/(M*M'), W'/(W*W')]",
    "pinv(v*[1 2 2])": "[1; 2; 2]*v'/225",
    "[sqrtm(S^2), sqrtm(H^2), sqrtm(z*z'), sqrtm([4 5; 0 9]), sqrtm(Z)^2]": "[S, H, z*z'/sqrt(5), [2 1; 0 3], Z]",
    "[expm([0 -20; 20 0]), expm([0 1; 0 0]), expm(diag([1i*pi, -1e9]))]":
      "[cos(20) -sin(20) 1 1 -1 0; sin(20) cos(20) 0 1 0 0]",
  },
  complex: {
    "[Z', Z.', conj(Z)]": "[1-2i, 1i, 1+2i, -1i, 1-2i, 3; 3, 2+1i, 3, 2-1i, 1i, 2+1i]",
    "[real(z), imag(z), abs(z), angle(z)]": "[0 1 1 pi/2; 2 0 2 0]",
    "[i*j, 1e1j, (1+2i)*(3-1i), (1+2i)/(3-1i), (1+1i)^-2, 1i^0.5, 2^1i]":
      "[-1, 10i, 5+5i, 0.1+0.7i, -0.5i, (1+1i)/sqrt(2), cos(log(2)) + 1i*sin(log(2))]",
    "[sqrt(-4), sqrt(-3-4i), exp(1 + 1i*pi/2), log(1i)]": "[2i, 1-2i, 1i*exp(1), 1i*pi/2]",
    "Z*z": "[4+1i; 5-2i]",
    "[Z*(Z\\z), (z'/Z*Z)', Z^-2*Z*Z, A*(A\\z), W'\\(W'*z)]": "[z, z, eye(2), z, z]",
    "[det(Z), trace(Z), det(blkdiag(Z, H))]": "[4+6i, 3+1i, 16+24i]",
    "[eig(H)', lambda_max(H), lambda_min(H), norm(H), norm(H, 'nuc'), logdet(H), det_rootn(H), trace_inv(H)]":
      "[1 4 4 1 4 5 log(4) 2 1.25]",
    "[norm(z)^2, norm(z, 1), norm(z, Inf), vecnorm(Z).^2, sum_square(z), quad_form(z, H), matrix_frac(z, H)]":
      "[5, 3, 2, 6, 14, 5, z'*H*z, z'*(H\\z)]",
    "[z' == [-1i 2i], 1i ~= 1i]": "[1 0 0]",
  },
};

describe.each(Object.entries(values))("functions %s", (_, cases) => {
  test.each(Object.entries(cases))("%s", (expression, expected) => {
    expect(evaluate(`size(${expression}) - size(${expected})`, prelude).rows).toEqual([[0, 0]]);
    expect(distance(expression, expected)).toBeLessThan(1e-11);
  });
});

test.each([
  "chol(A)",
  "chol(-S)",
  "sqrtm(-S)",
  "sqrtm([0 1; 0 0])",
  "expm(M)",
  "toeplitz(A)",
  "norm(v, 3)",
  "dot(v, M)",
])("%s is refused", (expression) => {
  expect(refusal(`${prelude}\ny = ${expression}`).location.line).toBe(3);
});

test("the norms of a system take their time as a last word, in code and in text", () => {
  const a = variable();
  const typed = (minimize) => new Model({ variables: { a }, minimize, subjectTo: [a.eq(-0.5)], start: { a: -0.5 } });
  for (const [text, norm, value] of [
    ["hinfnorm(a, 1, 1, 1)", hinfnorm(a, 1, 1, 1), 3],
    ["hinfnorm(a, 1, 1, 1, 'discrete')", hinfnorm(a, 1, 1, 1, "discrete"), 5 / 3],
    ["h2norm(a, 1, 1)", h2norm(a, 1, 1), 1],
    ["h2norm(a, 1, 1, 'Discrete')", h2norm(a, 1, 1, "discrete"), Math.sqrt(4 / 3)],
  ]) {
    expect(solved(`variable a\nstart a = -0.5\na == -0.5\nminimize ${text}`).objective, text).toEqual(near(value));
    expect(solved(typed(norm)).objective, text).toEqual(near(value));
  }
  expect(refusal("variable a\nminimize hinfnorm(a, 1, 1, 0, 0.1)").message).toContain("'discrete'");
});

test("a method is the function of the same name, and both survive the stored form", () => {
  const [X, v] = [variable(4, 4, "hermitian"), variable(4)];
  const c = constant([2.5, -1, 0, 4]);
  const pairs = {
    "norm(X) + norm(X, 'fro') + norm(X, 'nuc') + norm(v, 1)": X.norm(2)
      .plus(X.norm())
      .plus(X.norm("nuc"))
      .plus(v.norm(1)),
    "lambda_max(X) - lambda_min(X) - det_rootn(X) + trace_inv(X)": X.lambdaMax()
      .minus(X.lambdaMin())
      .minus(X.detRootn())
      .plus(X.traceInv()),
    "max(v) - min(v) + sum(max(v, 2)) - geomean(v)": v.max().minus(v.min()).plus(v.max(2).sum()).minus(v.geomean()),
    "sum(vecnorm(X, 1, 2)) + sum(max(abs(X))) + matrix_frac(v, X)": X.vecnorm(1, 2)
      .sum()
      .plus(X.abs().max(undefined, 1).sum())
      .plus(v.matrixFrac(X)),
    "prod(tanh(v)) + mean(tan(v)) + dot(atan(v), v) + quad_form(v, X)": v
      .tanh()
      .prod()
      .plus(v.tan().mean())
      .plus(v.atan().dot(v))
      .plus(v.quadForm(X)),
    "imag(sum(triu(X.', 1)*toeplitz(v), 'all')) + sum_square(v)": X.T.triu(1)
      .times(v.toeplitz())
      .sum()
      .imag()
      .plus(v.sumSquare()),
    "imag(partial_trace(X', 1, [2 2])(1, 2) + partial_transpose(X, 2, [2 2])(1, 4))": X.H.partialTrace(0, [2, 2])
      .at(0, 1)
      .plus(X.partialTranspose(1, [2, 2]).at(0, 3))
      .imag(),
    "sum(v(find(c))) + (linspace(0, 1, 4) + [floor(c) + mod(c, 2)]')*v": v
      .pick(c.find())
      .sum()
      .plus(
        linspace(0, 1, 4)
          .plus(blocks([[c.floor().plus(c.mod(2))]]).T)
          .times(v),
      ),
  };
  const x = [9, 1, 8, 0.5, -1, 7, 0.3, 0.2, 0.1, 6, 1, -0.4, 0.7, 0.6, -0.8, 0.9, 1, 2, 3, 4];
  for (const [text, minimize] of Object.entries(pairs)) {
    const typed = new Model({ variables: { X, v }, minimize });
    const written = parseModel(`variable X(4, 4) hermitian\nvariable v(4)\nc = [2.5; -1; 0; 4]\nminimize ${text}`);
    const { objective } = typed.evaluate({ x });
    expect(objective).not.toBeNaN();
    for (const model of [written, throughJson(written), throughJson(typed)]) {
      expect(model.evaluate({ x }).objective, text).toEqual(near(objective, 10));
    }
  }
});
