// [⟨Gᵢ, A·B⟩], from no more of A·B than the Gᵢ need.
import { clear, Doubles } from "../arrays";
import { axpy, dot, transpose } from "../linalg";
import { Block } from "./cone";
import { addBlockAdjoint, LinearMap, Term } from "./linear-map";
import { multiplyMatrices } from "./products";

/** Two inner products for each of so many places, at a third of the dense product's rate, cost less than that product. */
function areFew(places: i32, n: i32): bool {
  return 6 * places <= n * n;
}

/** Fills the cells of C, and their mirror images, with those of A·B. Other entries are left as they happen to be. */
function multiplyOnCells(map: LinearMap, block: Block, A: Doubles, B: Doubles, C: Doubles): void {
  const n = block.order;
  if (!areFew(block.endCell - block.firstCell, n)) {
    multiplyMatrices(n, A, B, 0, C);
    return;
  }
  const columns = map.cone.scratch;
  transpose(n, n, B.ptr, n, columns.ptr, n);
  for (let k = block.firstCell; k < block.endCell; k++) {
    const i = map.cells.at(k).row;
    const j = map.cells.at(k).column;
    C[i * n + j] = dot(n, A.from(i * n).ptr, columns.from(j * n).ptr);
    if (i !== j) C[j * n + i] = dot(n, A.from(j * n).ptr, columns.from(i * n).ptr);
  }
}

/** The c of a term that is c·11ᵀ, or else 0. */
function multipleOfOnes(map: LinearMap, term: Term, n: i32): f64 {
  if (2 * (term.end - term.first) !== n * (n + 1)) return 0;
  const c = 2 * map.value[term.first];
  for (let e = term.first; e < term.end; e++) if (map.value[e] !== (map.row[e] === map.column[e] ? c / 2 : c)) return 0;
  return c;
}

/** For a block whose first term is c·11ᵀ, which takes c·(1ᵀA)(B1), and whose others have few entries. False for any other. */
function addWithOnes(map: LinearMap, block: Block, A: Doubles, B: Doubles, work: Doubles, out: Doubles): bool {
  if (block.endTerm === block.firstTerm) return false;
  const n = block.order;
  const ones = map.terms.at(block.firstTerm);
  const end = map.rowStarts[block.firstRow + 1];
  const c = n > 2 && areFew(end - ones.end, n) ? multipleOfOnes(map, ones, n) : 0;
  if (c === 0) return false;
  const columns = map.cone.scratch;
  transpose(n, n, B.ptr, n, columns.ptr, n);
  clear(2 * n, work);
  for (let i = 0; i < n; i++) {
    axpy(n, 1, A.from(i * n).ptr, work.ptr);
    axpy(n, 1, columns.from(i * n).ptr, work.from(n).ptr);
  }
  out[ones.variable] += c * dot(n, work.ptr, work.from(n).ptr);
  for (let e = ones.end; e < end; e++) {
    const i = map.row[e] * n;
    const j = map.column[e] * n;
    const entry = dot(n, A.from(i).ptr, columns.from(j).ptr);
    const mirrored = i === j ? entry : dot(n, A.from(j).ptr, columns.from(i).ptr);
    out[map.variable[e]] += map.value[e] * (entry + mirrored);
  }
  return true;
}

/** outᵢ += ⟨Gᵢ, A·B⟩, entry by entry where a block is no matrix. `work` is a flat array. */
export function addAdjointOfProduct(map: LinearMap, A: Doubles, B: Doubles, work: Doubles, out: Doubles): void {
  for (let b = 0; b < map.cone.blockCount; b++) {
    const block = map.cone.blocks.at(b);
    const start = block.offset;
    if (!block.isMatrix) for (let i = start; i < start + block.order; i++) work[i] = A[i] * B[i];
    else if (addWithOnes(map, block, A.from(start), B.from(start), work.from(start), out)) continue;
    else multiplyOnCells(map, block, A.from(start), B.from(start), work.from(start));
    addBlockAdjoint(map, block, 1, work.from(start), out);
  }
}
