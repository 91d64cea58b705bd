/**
 * The `parameter` and `result` of each statement, by id. It is empty until `tybatis generate` adds to it, and from then
 * on the calls by id are type-checked.
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface Statements {}
