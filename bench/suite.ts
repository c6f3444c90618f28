/** How many times one figure is another, and the target for that, if there is one. */
export interface Ratio {
  ratio: number;
  atLeast?: number;
  atMost?: number;
}

export interface Time {
  seconds: number;
}

export type Cell = string | number | Time | Ratio | undefined;

export interface Table {
  title: string;
  /** The keys are the headings. A row may leave some out. */
  rows: Record<string, Cell>[];
  notes?: string[];
}

export interface Suite {
  name: string;
  description: string;
  /** Flags that take a folder, with their help: `{ sdpa: "..." }` makes `--sdpa <dir>`. */
  folders?: Record<string, string>;
  /** Yields each table as soon as it is measured. `folders` holds those that were given. */
  run(folders: Record<string, string | undefined>): Iterable<Table> | AsyncIterable<Table>;
}
