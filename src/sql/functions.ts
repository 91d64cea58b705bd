import { words } from './tokens';

/** Keywords and type names that may stand before a bracket. */
export const NOT_FUNCTIONS = words(`
  select from where and or not xor in exists any all some as on using join values value by having over filter when then
  else case between like ilike rlike regexp is union intersect except distinct limit offset lateral row array set into
  group partition index key against materialized recursive with sets rollup cube conflict div escape zone to returning
  columns straight_join first next system bernoulli repeatable varying precision varchar nchar character numeric decimal
  dec binary varbinary datetime timestamp timestamptz bit int integer bigint float double interval for of`);

/** Built-in functions whose answer depends on their arguments alone. */
export const PURE_FUNCTIONS = words(`
  count sum avg min max total every bool_and bool_or bit_and bit_or bit_xor bit_count std stddev stddev_pop stddev_samp
  variance var_pop var_samp corr covar_pop covar_samp median mode percentile_cont percentile_disc any_value grouping
  group_concat string_agg array_agg row_number rank dense_rank percent_rank cume_dist ntile lag lead first_value
  last_value nth_value cast convert coalesce nullif ifnull isnull nvl if iif greatest least typeof pg_typeof field elt
  abs ceil ceiling floor round trunc truncate mod pow power sqrt cbrt exp ln log log2 log10 sign pi sin cos tan cot asin
  acos atan atan2 degrees radians conv crc32 width_bucket concat concat_ws length char_length character_length
  octet_length bit_length lower upper lcase ucase initcap trim ltrim rtrim btrim lpad rpad left right mid substr
  substring substring_index split_part instr locate position strpos replace insert overlay translate repeat reverse space
  ascii ord char chr unicode hex unhex bin oct to_hex format printf quote quote_ident quote_literal strcmp soundex glob
  find_in_set starts_with match md5 sha sha1 sha2 sha256 encode decode to_base64 from_base64 convert_from convert_to
  zeroblob inet_aton inet_ntoa inet6_aton inet6_ntoa bin_to_uuid uuid_to_bin date time year month day hour minute second
  microsecond week quarter weekday weekofyear yearweek dayofweek dayofmonth dayofyear dayname monthname last_day extract
  date_format time_format date_add date_sub adddate subdate addtime subtime datediff timediff timestampdiff timestampadd
  str_to_date from_unixtime from_days to_days to_seconds time_to_sec sec_to_time makedate maketime convert_tz period_diff
  unix_timestamp unixepoch strftime julianday date_trunc date_part date_bin to_char to_date to_timestamp to_number
  make_date make_time make_timestamp make_interval timezone json jsonb to_json to_jsonb row_to_json unnest cardinality
  generate_series string_to_array to_tsvector to_tsquery plainto_tsquery websearch_to_tsquery similarity point collation`);

export const PURE_FAMILIES = /^(json_|jsonb_|array_|regexp_|st_|ts_)/;

/** Built-in functions that store nothing, but whose answer changes by itself or belongs to the connection. */
export const VOLATILE_FUNCTIONS = words(`
  now sysdate curdate curtime clock_timestamp statement_timestamp transaction_timestamp timeofday age rand random
  randomblob random_bytes uuid uuid_short sys_guid gen_random_uuid uuid_generate_v1 uuid_generate_v4 uuidv4 uuidv7
  nextval currval lastval setval last_insert_id last_insert_rowid changes total_changes row_count found_rows sleep
  pg_sleep benchmark connection_id pg_backend_pid txid_current pg_current_xact_id get_lock release_lock is_free_lock
  is_used_lock release_all_locks current_setting set_config database schema user version sqlite_version current_database
  current_schema pg_is_in_recovery pg_notify pg_terminate_backend pg_cancel_backend`);

export const VOLATILE_FAMILIES = /^(pg_(try_)?advisory_|pragma_)/;

/** The same, for those that need no brackets. */
export const VOLATILE_WORDS = words(`
  current_timestamp current_date current_time localtime localtimestamp utc_timestamp utc_date utc_time current_user
  session_user sql_calc_found_rows sql_no_cache nextval currval information_schema performance_schema`);

/** These read the clock when they are given no time. */
export const CLOCK_WHEN_BARE = words('unix_timestamp unixepoch date time datetime julianday');

/** PostgreSQL cannot tell a parameter's type from its place in these. */
export const TAKES_ANY_TYPE = words(`
  concat concat_ws format json_build_object jsonb_build_object json_build_array jsonb_build_array to_json to_jsonb
  num_nulls num_nonnulls count pg_typeof`);
