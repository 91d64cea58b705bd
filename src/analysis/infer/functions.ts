import type { Dialect } from '../../sql/dialect';
import { words } from '../../support/words';
import type { ColumnKind } from '../../values/column';

/** When a function gives null. */
type Nulls =
  | 'never'
  /** Just when an argument is null. */
  | 'strict'
  /** The same, provided that its dates are dates and its formats are written out. Otherwise it may fail to read them. */
  | 'strict on dates'
  | 'maybe';

export interface Signature {
  /** `any` says nothing. Arguments past the last are not known either. */
  readonly parameters: readonly (ColumnKind | 'any')[];
  /** `count` is a small integer, and `number` is whatever suits the arguments. */
  readonly returns: ColumnKind | 'count' | 'number' | 'any';
  readonly nulls: Nulls;
}

type Entry = readonly [names: string, signature: string, nulls: Nulls];

const COMMON: readonly Entry[] = [
  ['lower upper trim ltrim rtrim', 'text text -> text', 'strict'],
  ['replace', 'text text text -> text', 'strict'],
  ['substr substring', 'text integer integer -> text', 'strict'],
  ['length char_length character_length octet_length bit_length', 'text -> count', 'strict'],
  ['abs ceil ceiling floor', 'double -> number', 'strict'],
  ['round', 'double integer -> number', 'strict'],
  ['sign', 'double -> count', 'strict'],
  ['pi', '-> double', 'never'],
  ['current_date', '-> date', 'never'],
  ['current_time', '-> time', 'never'],
  ['current_timestamp', '-> datetime', 'never'],
];

const ON_SERVERS: readonly Entry[] = [
  ['left right', 'text integer -> text', 'strict'],
  ['reverse md5', 'text -> text', 'strict'],
  ['position', 'text text -> count', 'strict'],
  ['ascii', 'text -> count', 'strict'],
  ['now localtimestamp', '-> datetime', 'never'],
  ['version', '-> text', 'never'],
  ['grouping', '-> count', 'never'],
];

const MYSQL: readonly Entry[] = [
  ['lcase ucase', 'text -> text', 'strict'],
  ['hex sha1', 'any -> text', 'strict'],
  ['substring_index', 'text text integer -> text', 'strict'],
  ['instr locate strcmp', 'text text integer -> count', 'strict'],
  ['find_in_set', 'any text -> count', 'strict'],
  ['lpad rpad', 'any integer text -> text', 'maybe'],
  ['repeat', 'text integer -> text', 'maybe'],
  ['format', 'double integer -> text', 'strict'],
  ['truncate', 'double integer -> number', 'strict'],
  ['mod', 'double double -> number', 'maybe'],
  ['pow power sqrt ln log log2 log10 exp', 'double double -> double', 'maybe'],
  ['rand', '-> double', 'never'],
  ['uuid', '-> text', 'never'],
  ['last_insert_id row_count found_rows', '-> bigint', 'strict'],
  ['isnull', '-> count', 'never'],
  ['field', '-> count', 'never'],
  ['sysdate utc_timestamp', '-> datetime', 'never'],
  ['curdate utc_date', '-> date', 'never'],
  ['curtime utc_time', '-> time', 'never'],
  ['date last_day', 'datetime -> date', 'strict on dates'],
  ['year quarter month day dayofmonth dayofweek dayofyear weekday', 'datetime -> count', 'strict on dates'],
  ['week yearweek hour minute second to_days extract', 'datetime -> count', 'strict on dates'],
  ['dayname monthname', 'datetime -> text', 'strict on dates'],
  ['datediff timestampdiff', 'datetime datetime -> count', 'strict on dates'],
  ['date_format', 'datetime text -> text', 'strict on dates'],
  ['date_add date_sub adddate subdate', 'datetime integer -> datetime', 'maybe'],
  ['timestampadd', 'integer datetime -> datetime', 'maybe'],
  ['convert_tz', 'datetime text text -> datetime', 'maybe'],
  ['str_to_date', 'text text -> datetime', 'maybe'],
  ['from_unixtime', 'double text -> any', 'maybe'],
  ['unix_timestamp', 'datetime -> double', 'maybe'],
  ['json_value', 'any text -> text', 'maybe'],
  ['json_unquote', 'any -> text', 'strict'],
  ['json_extract json_query', 'any text -> json', 'maybe'],
  ['json_length', 'any text -> count', 'maybe'],
  ['json_array', '-> json', 'never'],
  ['match_against', 'text -> double', 'maybe'],
];

const POSTGRESQL: readonly Entry[] = [
  ['initcap btrim', 'text text -> text', 'strict'],
  ['translate regexp_replace', 'text text text -> text', 'strict'],
  ['split_part', 'text text integer -> text', 'strict'],
  ['lpad rpad repeat', 'text integer text -> text', 'strict'],
  ['strpos', 'text text -> count', 'strict'],
  ['starts_with', 'text text -> boolean', 'strict'],
  ['encode', 'binary text -> text', 'strict'],
  ['trunc', 'double integer -> number', 'strict'],
  ['mod div power pow sqrt ln log exp', 'double double -> number', 'strict'],
  ['random', '-> double', 'strict'],
  ['gen_random_uuid current_user session_user current_database', '-> text', 'never'],
  ['nextval currval lastval', '-> bigint', 'strict'],
  ['clock_timestamp statement_timestamp transaction_timestamp', '-> datetime', 'never'],
  ['date', 'datetime -> date', 'strict'],
  ['date_trunc timezone', 'text any -> any', 'strict'],
  ['date_part', 'text any -> double', 'strict'],
  ['extract', 'any -> decimal', 'strict'],
  ['age make_interval', '-> any', 'strict'],
  ['make_date', 'integer integer integer -> date', 'strict'],
  ['to_date', 'text text -> date', 'strict'],
  ['to_timestamp', '-> datetime', 'strict'],
  ['to_char', 'datetime text -> text', 'strict on dates'],
  ['cardinality jsonb_array_length json_array_length', 'any -> count', 'strict'],
  ['array_length', 'any integer -> count', 'maybe'],
  ['array_to_string', 'any text -> text', 'strict'],
  ['array', '-> any', 'never'],
  ['to_tsvector to_tsquery plainto_tsquery websearch_to_tsquery', 'text text -> any', 'strict'],
  ['ts_rank ts_rank_cd', '-> double', 'strict'],
  ['to_json to_jsonb row_to_json', '-> json', 'strict'],
  ['json_build_array jsonb_build_array', '-> json', 'never'],
];

const SQLITE: readonly Entry[] = [
  ['instr', 'text text -> count', 'strict'],
  ['round', 'double integer -> double', 'strict'],
  ['sign', 'double -> count', 'maybe'],
  ['hex quote typeof', '-> text', 'never'],
  ['unicode', 'text -> count', 'maybe'],
  ['char sqlite_version', '-> text', 'never'],
  ['unhex', 'text text -> binary', 'maybe'],
  ['timediff', 'datetime datetime -> text', 'maybe'],
  ['trunc', 'double -> number', 'maybe'],
  ['sin cos tan asin acos atan atan2 radians degrees', 'double double -> double', 'maybe'],
  ['mod pow power sqrt ln log log2 log10 exp', 'double double -> double', 'maybe'],
  ['random last_insert_rowid', '-> bigint', 'never'],
  ['changes total_changes', '-> count', 'never'],
  ['randomblob zeroblob', 'integer -> binary', 'never'],
  ['date', 'datetime text text text -> date', 'strict on dates'],
  ['time', 'datetime text text text -> time', 'strict on dates'],
  ['datetime', 'datetime text text text -> datetime', 'strict on dates'],
  ['julianday', 'datetime text text text -> double', 'strict on dates'],
  ['unixepoch', 'datetime text text text -> decimal', 'strict on dates'],
  ['strftime', 'text datetime text text text -> text', 'strict on dates'],
  ['json_type', 'any text -> text', 'maybe'],
  ['json_valid', 'any -> count', 'maybe'],
  ['json_quote', 'any -> text', 'never'],
  ['json_set json_insert json_replace json_patch json_remove', '-> json', 'maybe'],
  ['json_array_length', 'any text -> count', 'maybe'],
  ['json_array', '-> json', 'never'],
  ['json', '-> json', 'strict'],
];

function tableOf(...lists: (readonly Entry[])[]): ReadonlyMap<string, Signature> {
  const table = new Map<string, Signature>();
  for (const [names, written, nulls] of lists.flat()) {
    const [parameters, returns] = written.split('->').map((part) => part.match(/\w+/g) ?? []);
    const signature = { parameters, returns: returns[0], nulls } as Signature;
    for (const name of names.split(' ')) table.set(name, signature);
  }
  return table;
}

const SIGNATURES = {
  mysql: tableOf(COMMON, ON_SERVERS, MYSQL),
  postgresql: tableOf(COMMON, ON_SERVERS, POSTGRESQL),
  sqlite: tableOf(COMMON, SQLITE),
  generic: tableOf(COMMON),
};

/** A function that is not listed may give anything, null included. */
export function signatureOf(name: string, dialect: Dialect): Signature | undefined {
  return SIGNATURES[dialect].get(name);
}

/** All of MySQL's, MariaDB's and SQLite's, since a bare column beside one can be null there. */
export const AGGREGATES = words(`
  count sum total avg min max group_concat string_agg array_agg bool_and bool_or every bit_and bit_or bit_xor
  std stddev stddev_pop stddev_samp variance var_pop var_samp median percentile percentile_cont percentile_disc mode
  json_agg jsonb_agg json_arrayagg json_objectagg json_object_agg jsonb_object_agg st_collect
  json_group_array json_group_object jsonb_group_array jsonb_group_object`);
