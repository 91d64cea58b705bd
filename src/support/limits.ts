/** Input past these is refused. `docs/mappers.md` states them. */
export const LIMITS = {
  fileBytes: 16 * 1024 * 1024,
  /** Of `tybatis run --file`. */
  scriptBytes: 256 * 1024 * 1024,
  elementDepth: 64,
  entityCharacters: 1_000_000,
  /** Elements and includes together, once fragments are put in. */
  expandedDepth: 200,
  expandedNodes: 50_000,
  expandedCharacters: 16 * 1024 * 1024,
  expressionLength: 10_000,
  expressionDepth: 100,
  resultMapDepth: 200,
} as const;
