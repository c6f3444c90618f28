/** One entry, a column, or a list of rows. */
export type Entries<Entry = number> = Entry | Entry[] | Entry[][];

/** Real numbers, complex ones, or a mask. */
export type MatrixData = Entries | { re: Entries; im: Entries } | Entries<boolean>;

/** What a model takes as data: a matrix, or a list. A struct is an object. */
export type Data = MatrixData | Data[] | { [field: string]: Data };

/** A lone entry for 1×1 and a flat list for a column, as one would write them by hand. */
export function simplest<Entry>(rows: Entry[][]): Entries<Entry> {
  if (rows[0]?.length !== 1) return rows;
  return rows.length === 1 ? rows[0][0] : rows.map(([entry]) => entry);
}
