const { readFileSync } = require("node:fs");
const { parseModel, solveModel } = require("nlsdp");
const { readMat, readTable } = require("nlsdp/formats");

const data = { ...readMat(readFileSync("data.mat")), top: readTable(readFileSync("top.csv")) };
console.log(JSON.stringify(solveModel(parseModel(readFileSync("data.nlsdp"), data))));
