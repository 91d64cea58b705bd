import { words } from '../../support/words';
import { type JavaType, OBJECT } from './project';

/** What one of Java's own value types becomes. */
export interface ScalarType {
  /** Its name in `propertyTypes`. */
  readonly declared: string;
  readonly typescript: 'number' | 'Long' | 'bigint' | 'string' | 'boolean' | 'Date' | 'Buffer';
}

const SCALARS = new Map<string, ScalarType>();
function define(names: string, declared: string, typescript: ScalarType['typescript']): void {
  for (const name of names.split(' ')) SCALARS.set(name, { declared, typescript });
}
define('int short byte', '_int', 'number');
define('Integer Short Byte', 'Integer', 'number');
define('long', '_long', 'Long');
define('Long', 'Long', 'Long');
define('double float', '_double', 'number');
define('Double Float Number', 'Double', 'number');
define('boolean', '_boolean', 'boolean');
define('Boolean', 'Boolean', 'boolean');
define('char', '_char', 'string');
define('String Character CharSequence UUID YearMonth', 'String', 'string');
define('BigDecimal', 'BigDecimal', 'string');
define('BigInteger', 'BigInteger', 'bigint');
define('Date Timestamp Instant LocalDateTime OffsetDateTime ZonedDateTime', 'Date', 'Date');
define('LocalDate java.sql.Date', 'LocalDate', 'string');
define('LocalTime OffsetTime Time', 'LocalTime', 'string');
define('Year Month', 'Integer', 'number');
define('byte[] Byte[]', 'byte[]', 'Buffer');

const COLLECTIONS = words(
  'List ArrayList LinkedList Collection Set HashSet LinkedHashSet TreeSet SortedSet Vector Iterable',
);
const MAPS = words('Map HashMap LinkedHashMap TreeMap SortedMap ConcurrentMap ConcurrentHashMap Hashtable JSONObject');

export function scalarOf({ name, simpleName, dimensions, declaration }: JavaType): ScalarType | undefined {
  const isJavasOwn = !declaration && (name === simpleName || name.startsWith('java.'));
  if (!isJavasOwn || dimensions > 1) return undefined;
  return dimensions === 1 ? SCALARS.get(`${simpleName}[]`) : (SCALARS.get(name) ?? SCALARS.get(simpleName));
}

export function isPrimitive(type: JavaType): boolean {
  return scalarOf(type)?.declared.startsWith('_') ?? false;
}

/** Whether it is a type of a library, and has one of these simple names. */
export function isLibraryType(type: JavaType, ...names: string[]): boolean {
  return !type.declaration && type.dimensions === 0 && names.includes(type.simpleName);
}

/** The type of the items of an array or a collection. PageHelper's `Page` is a list. */
export function itemTypeOf(type: JavaType): JavaType | undefined {
  if (scalarOf(type)) return undefined;
  if (type.dimensions > 0) return { ...type, dimensions: type.dimensions - 1 };
  const isCollection = isLibraryType(type, ...COLLECTIONS) || type.name === 'com.github.pagehelper.Page';
  return isCollection ? (type.args[0] ?? OBJECT) : undefined;
}

export const isMapType = (type: JavaType): boolean => isLibraryType(type, ...MAPS);

/** MyBatis-Plus's page, which is both an argument and a result. */
export function isPlusPage(type: JavaType): boolean {
  return isLibraryType(type, 'IPage') || (isLibraryType(type, 'Page') && type.name.startsWith('com.baomidou.'));
}

/** The type of each object that a select gives. */
export function rowTypeOf(returns: JavaType, hasMapKey: boolean): JavaType {
  if (hasMapKey && isMapType(returns)) return returns.args[1] ?? OBJECT;
  if (isLibraryType(returns, 'Optional', 'Cursor') || isPlusPage(returns)) return returns.args[0] ?? OBJECT;
  return itemTypeOf(returns) ?? returns;
}
