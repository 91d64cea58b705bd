import { createSessionFactory } from '../../config/create-factory';
import { resolveSetup } from '../../config/resolve';
import { MapperError } from '../../support/errors';
import { LIMITS } from '../../support/limits';
import { decodeText, readBytes } from '../../xml/decode';
import { Misuse, plural, print } from '../terminal';
import { type CommonFlags, factoryOptionsOf, NO_DATABASE } from '../workspace';

export interface FileFlags extends CommonFlags {
  readonly encoding?: string;
  readonly params?: string;
  readonly commit?: boolean;
}

/** `tybatis run --file`. */
export async function runFile(file: string, flags: FileFlags): Promise<number> {
  if (flags.params !== undefined || flags.schema) throw new Misuse('--file goes with neither --params nor --schema.');
  const sql = withPlainLineEnds(readScript(file, flags.encoding));
  if (!flags.commit) throw new Misuse(`${file} was not run: a script cannot be rolled back. Add --commit to run it.`);

  const given = await factoryOptionsOf([], flags);
  // A script may be what makes the database, and the tables that the mappers need.
  const driverOptions = { ...given.driverOptions };
  delete driverOptions.fileMustExist;
  const options = { ...given, driverOptions, mappers: [] };
  const { address, ownPool } = await resolveSetup(options);
  if (!address && !ownPool) throw new Misuse(NO_DATABASE);
  await using factory = await createSessionFactory(options);
  print(`${plural(await factory.runScript(sql, { name: file }), 'statement')} run.`);
  return 0;
}

function readScript(file: string, encoding: string | undefined): string {
  try {
    return decodeText(readBytes(file, LIMITS.scriptBytes), file, true, encoding);
  } catch (error) {
    // Saving a dump as UTF-8, as the message advises, would garble its blobs.
    if (error instanceof MapperError && encoding === undefined) {
      error.message +=
        '\nIf it is a dump, give its --encoding instead, or make it again with --hex-blob if it has blobs.';
    }
    throw error;
  }
}

/** A file whose first line ends in LF keeps any CR, since a dump may have one in a value. */
function withPlainLineEnds(text: string): string {
  return /^[^\n]*\r/.test(text) ? text.replace(/\r\n?/g, '\n') : text;
}
