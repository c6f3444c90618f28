import useEntries from "./use-entries.cjs";

await useEntries((name) => import(name));
