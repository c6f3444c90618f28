// [⟨Gᵢ, A·B⟩], from no more of A·B than the Gᵢ need.
import { clear, Doubles } from "../arrays";
import { axpy, dot, transpose } from "../linalg";
import { Block } from "./block";
import { addMatrixAdjoint, addScalarAdjoint, areFew, LinearMap } from "./linear-map";
import { multiplyMatrices } from "./products";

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

/** For a block whose first term is c·11ᵀ, which takes c·(1ᵀA)(B1), and whose others have few entries. */
function addWithOnes(map: LinearMap, block: Block, A: Doubles, B: Doubles, work: Doubles, out: Doubles): void {
  const n = block.order;
  const ones = map.terms.at(block.firstTerm);
  const end = map.rowStarts[block.endRow];
  const c = 2 * map.value[ones.first];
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
}

/** outᵢ += ⟨Gᵢ, A·B⟩, entry by entry for the scalars. `work` is a flat array. */
export function addAdjointOfProduct(map: LinearMap, A: Doubles, B: Doubles, work: Doubles, out: Doubles): void {
  for (let b = 0; b < map.cone.blockCount; b++) {
    const block = map.cone.blocks.at(b);
    const at = block.matrixOffset;
    for (let i = block.offset; i < at; i++) work[i] = A[i] * B[i];
    addScalarAdjoint(map, block, 1, work.from(block.offset), out);
    if (block.onesPlace > 0) addWithOnes(map, block, A.from(at), B.from(at), work.from(at), out);
    else if (block.hasTerms) {
      multiplyOnCells(map, block, A.from(at), B.from(at), work.from(at));
      addMatrixAdjoint(map, block, 1, work.from(at), out);
    }
  }
}
