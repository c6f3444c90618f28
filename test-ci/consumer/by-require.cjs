require("./use-entries.cjs")((name) => require(name));
