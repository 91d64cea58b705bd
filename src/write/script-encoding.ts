import type { Call } from '../bind/call';
import { askDatabase, askForValue } from '../execute/send';
import { type SqlText, sqlText } from '../sql/sql-text';
import { TybatisError } from '../support/errors';
import { describePlace } from '../support/place';
import { words } from '../support/words';
import type { Channel } from '../transaction/channel';

const MAY_NAME_ENCODING = [
  /^(\/\*M?!\d*\s*)?(re)?set\b[^]*(names|char(acter)?[\s_]*set|collation_connection|client_encoding)/i,
  /^select\b[^]*\bset_config\s*\(\s*'client_encoding'/i,
];
const STORES_LITERALS = words('insert replace update');

/** A dump names the encoding of its file. A script has been decoded, so it has to go on travelling as UTF-8. */
export class ScriptEncoding {
  /** What MySQL converts literals to, if the script has made that something other than UTF-8. */
  #literalCharset: string | undefined;

  /** Undoes what a statement that has just run did to the encoding. */
  async restoreAfter(channel: Channel, call: Call, { sql, dialect }: SqlText): Promise<void> {
    if (dialect === 'sqlite' || !MAY_NAME_ENCODING.some((pattern) => pattern.test(sql))) return;
    if (dialect === 'postgresql') {
      await set(channel, call, "client_encoding = 'UTF8'");
      return;
    }
    // The connection's own character set stays, since routines and views keep its collation.
    await set(channel, call, 'character_set_client = utf8mb4, character_set_results = utf8mb4');
    const charset = String(await askForValue(channel, call, 'select @@character_set_connection limit 1'));
    this.#literalCharset = charset === 'utf8mb4' ? undefined : charset;
  }

  /** MySQL would store "?" for each character that the script's own character set lacks. */
  async refuseLoss(channel: Channel, call: Call, { sql, effects }: SqlText): Promise<void> {
    const charset = this.#literalCharset;
    if (charset === undefined || !STORES_LITERALS.has(effects.verb)) return;
    const characters = [...new Set(sql.match(/\P{ASCII}/gu))].join('');
    if (characters === '') return;
    const hex = Buffer.from(characters).toString('hex');
    const roundTrip = `select convert(convert(_utf8mb4 x'${hex}' using ${charset}) using utf8mb4) limit 1`;
    if ((await askForValue(channel, call, roundTrip)) === characters) return;
    throw new TybatisError(
      'INVALID_ENCODING',
      `${describePlace(call.statement.at)} has characters that are not in ${charset}, which the script has set. Read its file in that encoding, or have it set utf8mb4.`,
    );
  }
}

async function set(channel: Channel, call: Call, assignments: string): Promise<void> {
  await askDatabase(channel, call, { text: sqlText(`set ${assignments}`, call.catalog.syntax), values: [] });
}
