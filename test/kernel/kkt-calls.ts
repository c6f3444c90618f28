// The steps of a `KktSystem` one by one. In the product, only the kernel itself takes them.

/** The two factors of the scaling are flat arrays, or pointers to them. */
export function assemble({ kernel, kkt }, right, left) {
  kernel.exports.assembleKkt(
    kkt,
    ...[right, left].map((flat) => (typeof flat === "number" ? flat : kernel.copyIn(flat))),
  );
}

/** Whether the inertia is (n, p), with these shifts of the diagonal. */
export const factor = ({ kernel, kkt }, shifts) => Boolean(kernel.exports.factorShiftedKkt(kkt, kernel.copyIn(shifts)));

/** Turns (r, e) into (x, y). An iterative solve stops at the relative residual `accuracy`. */
export function solveInPlace({ kernel, kkt }, r, e, accuracy = 1e-11) {
  const [x, y] = [kernel.copyIn(r), kernel.copyIn(e)];
  kernel.exports.solveKkt(kkt, x, y, accuracy);
  kernel.copyOut(x, r);
  kernel.copyOut(y, e);
}
