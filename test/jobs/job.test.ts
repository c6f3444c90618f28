import fc from "fast-check";
import { expect, test } from "vitest";
import { parseModel, solveModel } from "../../src/index";
import { withModel } from "../../src/jobs/model-cache";
import { pack, unpack } from "../../src/jobs/pack";
import { readJob, solveJob } from "../../src/jobs/solve-job";
import { fromStoredJob, toStoredJob } from "../../src/jobs/stored-job";
import { wasmKernel } from "../../src/kernel/wasm";
import { expectSampleSolved, modelJob, SAMPLE_MODEL, sdpJob } from "../support/jobs";
import { SPARSE_SAMPLE } from "../support/sdpa-sample";

const solve = (job) => solveJob(wasmKernel, readJob(job), { print() {} });
const throughJson = (job) => fromStoredJob(JSON.parse(JSON.stringify(toStoredJob(job))));

test.each([
  [[], /must be an object/],
  [{}, /has none/],
  [{ ...sdpJob(), sdpa: "" }, /has sdp and sdpa/],
  [{ ...sdpJob(), option: {} }, /Did you mean "options"/],
  [{ ...sdpJob(), data: {} }, /data, which goes with model/],
  [{ ...sdpJob(), options: 3 }, /job.options is 3/],
  [{ model: 3 }, /job.model is 3/],
])("refuses job %#", (job, message) => expect(() => solve(job)).toThrow(message));

test("takes null for an absent field", () => {
  expectSampleSolved(solve({ ...sdpJob(), model: null, options: null }));
});

test("jobs of one text share a compiled model", () => {
  const [first, second] = [1, 2].map((weight) => withModel(modelJob(weight), (model) => model.definition));
  expect(first).toBe(second);
});

test("a job's answer does not depend on the jobs before it", () => {
  const model = "variable t\nminimize t\nA(1:n, 1:n)*pi << t*eye(n)\n";
  const matrices = ["[[1,0],[0,0]]", "[[1,2],[2,3]]", "[[1,2],[0,3]]", "[[1,0,0],[0,2,1],[0,1,5]]", '"A"'];
  const sets = matrices.flatMap((A) => [{ n: 2 }, { n: 1 }].map((rest) => ({ A: JSON.parse(A), ...rest })));
  const outcome = (action) => {
    try {
      return action();
    } catch (error) {
      return error.message;
    }
  };
  const all = [...sets, { ...sets[0], pi: 3 }, { ...sets[0], t: 1 }, { n: 2 }];
  const alone = all.map((data) => outcome(() => solveModel(parseModel(model, data))));
  for (const before of all) {
    for (const [k, data] of all.entries()) {
      outcome(() => solve({ model, data: before }));
      expect(outcome(() => solve({ model, data }))).toEqual(alone[k]);
    }
  }
});

test("infinite bounds, typed arrays and bytes survive JSON", () => {
  const job = { model: SAMPLE_MODEL, data: { weight: 4, top: Float64Array.of(Infinity, 10) } };
  expect(throughJson(job).data.top).toEqual([Infinity, 10]);
  expectSampleSolved(solve(throughJson(job)));
  expect(throughJson({ sdpa: Buffer.from(SPARSE_SAMPLE, "utf16le") })).toEqual({ sdpa: SPARSE_SAMPLE });
});

test("the stored form stays as it is", () => {
  const stored = '{"model":"m","data":{"a":[{"$number":"-Infinity"},{"$number":"NaN"}],"b":{"$number":"Infinity"}}}';
  const job = { model: "m", data: { a: [-Infinity, NaN], b: Infinity } };
  expect(JSON.stringify(toStoredJob(job))).toBe(stored);
  expect(fromStoredJob(JSON.parse(stored))).toEqual(job);
});

test("any plain data comes through packing as it was", () => {
  const value = fc.anything({ key: fc.constantFrom("a", "b", "length", "__proto__", "toJSON") });
  const property = fc.property(value, (data) => {
    expect(unpack(structuredClone(pack(data)))).toEqual(structuredClone(data));
  });
  fc.assert(property, { seed: 4, numRuns: 500 });
});

test("a job that contains itself is refused", () => {
  const job = modelJob();
  job.data.top = [job];
  expect(() => pack(job)).toThrow(/job.data.top contains itself/);
});

test("lists and complex numbers survive the way to a worker and back, and the cache of models", () => {
  const model = "variable z complex; variable P{2}(1, 1)\nminimize P{1} + P{2}\nz == Z\nP{1} >= A{1}; P{2} >= A{2}";
  for (const k of [1, 2]) {
    const result = solve(throughJson({ model, data: { Z: { re: k, im: -k }, A: [[[k]], [[3]]] } }));
    expect(unpack(pack(result))).toEqual(result);
    expect(result.values.z).toEqual({ re: expect.closeTo(k, 6), im: expect.closeTo(-k, 6) });
    expect(result.objective).toBeCloseTo(k + 3, 5);
  }
});
