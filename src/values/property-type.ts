import { TybatisError } from '../support/errors';
import { isObject } from '../support/kinds';
import { checkOptions, oneOf, text } from '../support/options';
import { JDBC_TYPES } from '../template/slot';

/**
 * The type of a property or an argument, as a mapper would name it in `javaType`: `'int'`, `'BigDecimal'`, an enum, a
 * class, or a list such as `'List<Item>'`. The long form can also name a `jdbcType` and a `typeHandler`.
 */
export type PropertyType =
  | string
  | {
      /** The name of the type. */
      javaType?: string;
      /** The JDBC type that the value is bound as, such as `DATE`. */
      jdbcType?: string;
      /** The name of the type handler that converts the value. */
      typeHandler?: string;
    };

/** A `PropertyType` that has been read. */
export interface DeclaredType {
  /** Of a list, the type of its items. */
  readonly javaType: string | undefined;
  readonly jdbcType: string | undefined;
  readonly typeHandler: string | undefined;
  readonly many: boolean;
}

const LIST = /^(?:List|Set|Collection)<(.+)>$|^(?!_?byte\[\]$)(.+)\[\]$/i;
const RULES = { javaType: text, jdbcType: oneOf(...JDBC_TYPES), typeHandler: text };

/** `where` names the option that holds it, for messages. */
export function readPropertyType(given: PropertyType, where: string): DeclaredType {
  const long = typeof given === 'string' ? { javaType: given } : given;
  if (!isObject(long as unknown)) {
    throw new TybatisError('INVALID_OPTION', `${where} must be the name of a type, such as 'int', or an object.`);
  }
  checkOptions(`option of ${where}`, long, RULES);
  const list = LIST.exec(long.javaType ?? '');
  const javaType = list ? (list[1] ?? list[2]).trim() : long.javaType;
  return { javaType, jdbcType: long.jdbcType, typeHandler: long.typeHandler, many: list !== null };
}

/** What a declaration says about the property's whole value. A list's type is about its items, and so says nothing. */
export function hintsOf(declared: DeclaredType | undefined): Partial<Omit<DeclaredType, 'many'>> {
  if (!declared) return {};
  const { javaType, jdbcType, typeHandler, many } = declared;
  return { javaType: many ? undefined : javaType, jdbcType, typeHandler };
}

/** MyBatis calls Java's primitives `_int`, `_boolean` and so on. They cannot hold null. */
export function isPrimitive(declared: DeclaredType | undefined): boolean {
  return declared !== undefined && !declared.many && /^_[a-z]+$/.test(declared.javaType ?? '');
}
