/** better-sqlite3 gives SQLite's result codes by name, and node:sqlite by number. These are the primary codes, from 0. */
const PRIMARY = `OK ERROR INTERNAL PERM ABORT BUSY LOCKED NOMEM READONLY INTERRUPT IOERR CORRUPT NOTFOUND FULL CANTOPEN
  PROTOCOL EMPTY SCHEMA TOOBIG CONSTRAINT MISMATCH MISUSE NOLFS AUTH FORMAT RANGE NOTADB`.split(/\s+/);

/** An extended code has its place in one of these lists, from 1, in its second byte. */
const EXTENDED: Readonly<Partial<Record<string, string[]>>> = {
  BUSY: ['RECOVERY', 'SNAPSHOT', 'TIMEOUT'],
  CONSTRAINT: 'CHECK COMMITHOOK FOREIGNKEY FUNCTION NOTNULL PRIMARYKEY TRIGGER UNIQUE VTAB ROWID PINNED DATATYPE'.split(
    ' ',
  ),
};

function nameOf(code: number): string {
  const primary = PRIMARY[code & 0xff] ?? 'ERROR';
  const extension = EXTENDED[primary]?.[(code >> 8) - 1];
  return extension ? `SQLITE_${primary}_${extension}` : `SQLITE_${primary}`;
}

/** Gives an error of node:sqlite the `code` that better-sqlite3 would, which diagnoses, spans and users read. */
export function withNamedCodes<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    const failure = error as { code?: string; errcode?: number };
    if (failure.errcode !== undefined) failure.code = nameOf(failure.errcode);
    throw error;
  }
}
