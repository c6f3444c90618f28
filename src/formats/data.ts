/** A number, a column, or a list of rows. */
export type RealData = number | number[] | number[][];

/** What a model takes as data: a matrix, real or complex, or a list. A struct is an object. */
export type Data = RealData | { re: RealData; im: RealData } | Data[] | { [field: string]: Data };

/** A number for 1×1 and a flat list for a column, as one would write them by hand. */
export function simplest(rows: number[][]): RealData {
  if (rows[0]?.length !== 1) return rows;
  return rows.length === 1 ? rows[0][0] : rows.map(([entry]) => entry);
}
