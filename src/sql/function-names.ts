import { words } from '../support/words';

// What servers cannot tell about their own functions. A name that is nowhere counts as a function that may do anything.

/** MySQL and MariaDB do not say which of their functions depend on their arguments alone. These do. */
export const MYSQL_PURE_FUNCTIONS = words(`
  count sum avg min max bit_and bit_or bit_xor bit_count std stddev stddev_pop stddev_samp variance var_pop var_samp
  median percentile_cont percentile_disc any_value grouping group_concat row_number rank dense_rank percent_rank
  cume_dist ntile lag lead first_value last_value nth_value

  cast convert coalesce nullif ifnull isnull nvl nvl2 if greatest least field elt match charset collation coercibility

  abs ceil ceiling floor round truncate mod pow power sqrt exp ln log log2 log10 sign pi sin cos tan cot asin acos atan
  atan2 degrees radians conv crc32 crc32c

  concat concat_ws length lengthb char_length character_length octet_length bit_length lower upper lcase ucase trim
  ltrim rtrim lpad rpad left right mid substr substring substring_index instr locate position replace insert repeat
  reverse space ascii ord char chr hex unhex bin oct format sformat quote strcmp soundex find_in_set make_set export_set
  natural_sort_key weight_string md5 sha sha1 sha2 to_base64 from_base64 compress uncompress uncompressed_length
  extractvalue updatexml regexp_instr regexp_like regexp_replace regexp_substr

  inet_aton inet_ntoa inet6_aton inet6_ntoa is_ipv4 is_ipv6 is_ipv4_compat is_ipv4_mapped bin_to_uuid uuid_to_bin is_uuid

  date time timestamp year month day hour minute second microsecond week quarter weekday weekofyear yearweek dayofweek
  dayofmonth dayofyear dayname monthname last_day extract date_format time_format get_format date_add date_sub adddate
  subdate add_months addtime subtime datediff timediff timestampdiff timestampadd str_to_date from_unixtime from_days
  to_days to_seconds time_to_sec sec_to_time makedate maketime convert_tz period_add period_diff unix_timestamp to_char

  json_array json_array_append json_array_insert json_arrayagg json_compact json_contains json_contains_path json_depth
  json_detailed json_equals json_exists json_extract json_insert json_keys json_length json_loose json_merge
  json_merge_patch json_merge_preserve json_normalize json_object json_objectagg json_overlaps json_pretty json_query
  json_quote json_remove json_replace json_schema_valid json_search json_set json_storage_size json_table json_type
  json_unquote json_valid json_value

  point linestring polygon multipoint multilinestring multipolygon geometrycollection mbrcontains mbrdisjoint mbrequals
  mbrintersects mbroverlaps mbrtouches mbrwithin st_area st_asbinary st_asgeojson st_astext st_aswkb st_aswkt st_buffer
  st_centroid st_contains st_convexhull st_crosses st_difference st_dimension st_disjoint st_distance st_distance_sphere
  st_endpoint st_envelope st_equals st_exteriorring st_geohash st_geometryfromtext st_geometryn st_geometrytype
  st_geomfromgeojson st_geomfromtext st_geomfromwkb st_interiorringn st_intersection st_intersects st_isclosed
  st_isempty st_issimple st_isvalid st_latitude st_length st_linefromtext st_longitude st_numgeometries st_numpoints
  st_overlaps st_pointfromtext st_pointfromwkb st_pointn st_polyfromtext st_polygonfromtext st_simplify st_srid
  st_startpoint st_symdifference st_touches st_transform st_union st_within st_x st_y`);

/** PostgreSQL calls these STABLE only because they read a setting, such as the time zone. They read no table. */
export const POSTGRES_SETTING_READERS = words(`
  array_to_json array_to_string concat concat_ws convert convert_from convert_to date date_part date_trunc extract format
  generate_series json_agg json_build_array json_build_object json_object_agg json_populate_record
  json_populate_recordset json_to_record json_to_recordset json_to_tsvector jsonb_agg jsonb_build_array
  jsonb_build_object jsonb_populate_record jsonb_populate_recordset jsonb_to_record jsonb_to_recordset jsonb_to_tsvector
  length make_timestamptz money numeric overlaps pg_typeof phraseto_tsquery plainto_tsquery quote_literal quote_nullable
  row_to_json time timestamp timestamptz timetz timezone to_char to_date to_json to_jsonb to_number to_timestamp
  to_tsquery to_tsvector ts_headline unaccent websearch_to_tsquery`);

/** These look like calls, but are part of PostgreSQL's grammar and so are not in its catalog. */
export const POSTGRES_GRAMMAR_CALLS = words(`
  cast coalesce nullif greatest least trim grouping xmlattributes xmlconcat xmlelement xmlforest xmlparse xmlserialize
  xmltable`);

/** SQLite's table-valued functions and CAST, which are not in its list of functions. */
export const SQLITE_UNLISTED_FUNCTIONS = words('cast json_each json_tree jsonb_each jsonb_tree');

/** They read the clock or throw dice. */
export const CHANGING_FUNCTIONS = words(`
  now sysdate curdate curtime clock_timestamp statement_timestamp transaction_timestamp timeofday age current_timestamp
  current_date current_time localtime localtimestamp utc_timestamp utc_date utc_time rand random randomblob random_bytes
  uuid sys_guid gen_random_uuid gen_random_bytes uuid_generate_v1 uuid_generate_v4 uuidv4 uuidv7`);

/** They store no rows, but belong to the server or the connection. */
export const LOCAL_FUNCTIONS = words(`
  uuid_short nextval currval lastval setval last_insert_id last_insert_rowid changes total_changes row_count found_rows
  rownum sleep pg_sleep benchmark connection_id pg_backend_pid txid_current pg_current_xact_id get_lock release_lock
  is_free_lock is_used_lock release_all_locks current_setting set_config database schema user current_user session_user
  version sqlite_version current_database current_schema pg_is_in_recovery pg_notify pg_terminate_backend
  pg_cancel_backend pg_advisory_lock pg_advisory_lock_shared pg_advisory_unlock pg_advisory_unlock_all
  pg_advisory_unlock_shared pg_advisory_xact_lock pg_advisory_xact_lock_shared pg_try_advisory_lock
  pg_try_advisory_lock_shared pg_try_advisory_xact_lock pg_try_advisory_xact_lock_shared`);

/** These read the clock, and need no brackets. */
export const CLOCK_WORDS = words(`
  current_timestamp current_date current_time localtime localtimestamp utc_timestamp utc_date utc_time`);

/** These belong to the server or the connection, and need no brackets. */
export const LOCAL_WORDS = words(`
  current_user current_role current_schema session_user sql_calc_found_rows sql_no_cache nextval currval
  information_schema performance_schema pg_locks`);

/** These read the clock when they are given no time. */
export const CLOCK_WHEN_BARE = words('unix_timestamp unixepoch date time datetime julianday');

/** What these give a row depends on the rows that the statement has worked out before it. */
export const COUNTING_FUNCTIONS = words('nextval setval rownum');

/** PostgreSQL cannot tell a parameter's type from its place in these. */
export const TAKES_ANY_TYPE = words(`
  concat concat_ws format json_build_object jsonb_build_object json_build_array jsonb_build_array to_json to_jsonb
  num_nulls num_nonnulls count pg_typeof`);
