// Families of models of any size, each with a test of the answer from its own data.
import { expect } from "vitest";
import { seededRandom } from "../../src/core/random";
import { parseModel } from "../../src/index";

const list = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));

/** The least effort that steers x' = u + sin x. The state is in units of `length`, and the cost in units of `cost`. */
export function steering(n, { first = 1, length = 1, cost = 1 } = {}) {
  const h = 4 / n;
  const text = `variable x(n + 1)\nvariable u(n)\nminimize cost*h*(sum((x/L).^2) + sum(u.^2))
    x(1) == L*first\nx(2:end) == x(1:end-1) + L*h*(u + sin(x(1:end-1)/L))\n-1.1 <= u <= 1.1`;
  function verify({ values }) {
    const [x, { u }] = [values.x.map((entry) => entry / length), values];
    expect(x[0]).toBeCloseTo(first, 10);
    let [miss, error] = [0, 0];
    for (let i = n - 1, adjoint = 2 * h * x[n]; i >= 0; i--) {
      miss = Math.max(miss, Math.abs(x[i + 1] - x[i] - h * (u[i] + Math.sin(x[i]))));
      error = Math.max(error, Math.abs(u[i] - Math.min(1.1, Math.max(-1.1, -adjoint / 2))));
      adjoint = 2 * h * x[i] + adjoint * (1 + h * Math.cos(x[i]));
    }
    expect(miss).toBeLessThan(1e-8);
    expect(error).toBeLessThan(5e-3);
  }
  return { model: parseModel(text, { n, h, first, L: length, cost }), verify };
}

/** Each block asks for qᵢ ≥ 1/pᵢ², so with the cost Σ (2pᵢ/tᵢ + tᵢ²qᵢ) the minimum is 3n, at p = t. */
export function smallBlocks(n, { start = 3, length = 1, cost = 1, change = 0 } = {}) {
  const random = seededRandom(n);
  const t = list(n, () => (1 + random.uniform()) * (1 + change * random.normal()));
  const text = `variable p(n)\nvariable q(n)\nstart p = L*s\nstart q = s
    off = p/L - t
    minimize cost*(sum(2*p./(L*t)) + sum(t.^2.*q) + sum((off(2:end) - off(1:end-1)).^2))
    for i = 1:n\n  [p(i)*q(i), L; L, p(i)] >> 0\nend`;
  function verify({ values: { p, q }, objective }) {
    expect(p.every((entry, i) => entry > 0 && entry * entry * q[i] >= length * length)).toBe(true);
    expect(objective / (3 * n * cost)).toBeCloseTo(1, 5);
  }
  return { model: parseModel(text, { n, t, s: start, L: length, cost }), verify };
}

/** The inverse of the covariance ρ^|i − j| is tridiagonal, so zeros further out cost nothing. */
export function precisionMatrix(n, rho = 0.6) {
  const S = list(n, (i) => list(n, (j) => rho ** Math.abs(i - j) + (Math.abs(i - j) === 3 ? 0.02 : 0)));
  const text = "variable X(n, n) symmetric\nmaximize logdet(X) - trace(S*X)\nX(zero) == 0";
  const verify = ({ objective }) => expect(objective).toBeCloseTo(-(n - 1) * Math.log(1 - rho * rho) - n, 5);
  return { model: parseModel(text, { n, S, zero: list(n - 3, (j) => j * n + j + 4) }), verify };
}

/** A chain of length 2 between two points at distance 1. It tends to the catenary with sinh(1/2a) = 1/a. */
export function hangingChain(n, start) {
  const text = `variables x(n + 1) y(n + 1)\n${start}\nminimize sum(y)\nx(1) == 0\nx(end) == 1\ny([1, end]) == 0
    (x(2:end) - x(1:end-1)).^2 + (y(2:end) - y(1:end-1)).^2 == (2/n)^2`;
  function verify({ values: { x, y } }) {
    const a = 0.229640215;
    const sag = (at) => a * (Math.cosh((at - 0.5) / a) - Math.cosh(0.5 / a));
    expect(Math.max(...list(n, (i) => Math.abs(n * Math.hypot(x[i + 1] - x[i], y[i + 1] - y[i]) - 2)))).toBeLessThan(
      1e-5,
    );
    expect(Math.max(...x.map((at, i) => Math.abs(y[i] - sag(at))))).toBeLessThan(1e-3);
  }
  return { model: parseModel(text, { n }), verify };
}
