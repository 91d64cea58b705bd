import { MapperError } from '../support/errors';
import type { Place } from '../support/place';
import { suggest } from '../support/suggest';
import type { ParameterOptions, PathStep, Slot } from './nodes';

export const JDBC_TYPES: readonly string[] =
  `ARRAY BIT TINYINT SMALLINT INTEGER BIGINT FLOAT REAL DOUBLE NUMERIC DECIMAL CHAR VARCHAR
  LONGVARCHAR DATE TIME TIMESTAMP BINARY VARBINARY LONGVARBINARY NULL OTHER BLOB CLOB BOOLEAN CURSOR UNDEFINED NVARCHAR NCHAR NCLOB
  STRUCT JAVA_OBJECT DISTINCT REF DATALINK ROWID LONGNVARCHAR SQLXML DATETIMEOFFSET TIME_WITH_TIMEZONE TIMESTAMP_WITH_TIMEZONE`.split(
    /\s+/,
  );

const OPTIONS = [
  'javaType',
  'jdbcType',
  'typeHandler',
  'mode',
  'numericScale',
  'resultMap',
  'jdbcTypeName',
  'property',
];
const NAME = String.raw`[^.[\](){}+*/%?!<>=&|'"#]+`;
const PATH = new RegExp(String.raw`^${NAME}(?:\.${NAME}|\[[^[\]]+\])*$`);

/** Reads what stands in `#{…}`: `property[:JDBCTYPE][, option=value]…`. */
export function parseSlot(content: string, at: Place): Slot {
  if (/^\w+$/.test(content)) return { property: content, path: [{ name: content, indexed: false }], at };
  const fail = (reason: string): never => {
    throw new MapperError('INVALID_MAPPER', reason, at);
  };
  const [head, ...rest] = content.split(',');
  const [property, shortType] = head.split(':').map((part) => part.trim());
  if (!PATH.test(property) || property.includes(' - ')) {
    fail(`#{${property}} must name a property, as in #{user.name} or #{ids[0]}. To calculate a value, use <bind>.`);
  }
  const options: Record<string, string> = shortType ? { jdbcType: shortType } : {};
  for (const option of rest.filter((part) => part.trim() !== '')) {
    const [name, value] = option.split('=').map((part) => part.trim());
    if (!OPTIONS.includes(name)) fail(`Unknown option "${name}" in #{${property}}.${suggest(name, OPTIONS)}`);
    options[name] = value || fail(`The option "${name}" in #{${property}} needs a value.`);
  }
  if (options.jdbcType && !JDBC_TYPES.includes(options.jdbcType)) {
    fail(`Unknown jdbcType "${options.jdbcType}".${suggest(options.jdbcType, JDBC_TYPES)}`);
  }
  if (options.mode && !['IN', 'OUT', 'INOUT'].includes(options.mode))
    fail(`The mode of #{${property}} must be IN, OUT or INOUT.`);
  return { ...(options as ParameterOptions), property, path: parsePath(property), at };
}

export function parsePath(property: string): PathStep[] {
  if (!/[.[]/.test(property)) return [{ name: property, indexed: false }];
  return [...property.matchAll(/\[([^\]]*)\]|[^.[]+/g)].map(([name, index]) =>
    index === undefined
      ? { name: name.trim(), indexed: false }
      : { name: index.trim().replace(/^(['"])(.*)\1$/, '$2'), indexed: true },
  );
}
