import { CALL_OPTIONS, WHOLE_PARAMETER } from '../../session/method-arguments';
import type { XmlElement } from '../../xml/element';
import { isLibraryType, isMapType, isPlusPage, isPrimitive, itemTypeOf, rowTypeOf, scalarOf } from '../java/kinds';
import type { MapperMethod } from '../java/mapper-interfaces';
import { type JavaType, OBJECT } from '../java/project';
import { annotationOf } from '../java/syntax';
import type { Context, PropertyTypes } from './context';
import { fromTybatis, type Imports } from './imports';
import type { ModelWriter } from './models';
import { identifier } from './text';
import { orNull } from './types';

/** An argument that the SQL can read. */
interface Argument {
  /** What the SQL calls it. */
  readonly name: string;
  readonly type: JavaType;
  readonly isNamed: boolean;
}

/** What `defineMapper` is told of a method. */
export interface Declaration {
  returns?: string;
  key?: string;
  required?: boolean;
  params?: string[];
  statement?: string;
}

const isBounds = (type: JavaType): boolean => isLibraryType(type, 'RowBounds', 'PageRowBounds');
const isResultHandler = (type: JavaType): boolean => isLibraryType(type, 'ResultHandler');

export const takesBounds = ({ parameters }: MapperMethod): boolean => parameters.some(isBounds);

/** Tells overloads apart, except those that differ only by RowBounds. */
export function signatureWithoutBounds({ method, parameters }: MapperMethod): string {
  return [method.name, ...parameters.filter((type) => !isBounds(type)).map((it) => it.name + it.dimensions)].join(' ');
}

interface MethodTools {
  readonly context: Context;
  readonly models: ModelWriter;
  readonly imports: Imports;
  /** Other methods may run the statement with other types, so only an argument's class can tell its type. */
  readonly sharesStatement: boolean;
}

/** One method of a mapper in TypeScript. `statement` is `undefined` when it has none to run. */
export class MethodWriter {
  constructor(
    private readonly source: MapperMethod,
    private readonly statement: XmlElement | undefined,
    private readonly tools: MethodTools,
  ) {}

  /** The parameters of its signature. A ResultHandler becomes a cursor, and a page of MyBatis-Plus the last argument. */
  parameters(): string[] {
    const { imports } = this.tools;
    const kept = this.#keptParameters();
    const written = kept.map(({ name, type }, at) => {
      if (!isBounds(type)) return `${identifier(name)}: ${this.#parameterType(type)}`;
      const options = imports.type(fromTybatis('CallOptions'));
      const isLast = at === kept.length - 1 && !this.#isPaged();
      return isLast ? `${identifier(name)}?: ${options}` : `${identifier(name)}: ${options} | undefined`;
    });
    const page = this.source.method.parameters[this.source.parameters.findIndex(isPlusPage)]?.name ?? 'pageRequest';
    return this.#isPaged() ? [...written, `${identifier(page)}: ${imports.type(fromTybatis('PageRequest'))}`] : written;
  }

  /** Its result type, and its declaration. */
  result(): { type: string; declaration: Declaration } {
    const { type, ...declaration } =
      this.statement && this.statement.name !== 'select' && !this.#givesRows() ? this.#ofWrite() : this.#ofSelect();
    const args = this.#arguments();
    const [only] = args;
    const isWhole = args.length === 1 && !only.isNamed && !this.#isOneValue(only.type) && !itemTypeOf(only.type);
    const params = this.#keptParameters().map((parameter) => {
      if (isBounds(parameter.type)) return CALL_OPTIONS;
      return isWhole ? WHOLE_PARAMETER : parameter.sqlName;
    });
    return { type, declaration: { ...declaration, params } };
  }

  /** Its entry in `parameterTypes`, unless the mapper's `parameterType` says as much or there is nothing to say. */
  parameterTypes(): string | PropertyTypes | undefined {
    const { types } = this.tools.context;
    const args = this.#arguments();
    const written = this.statement?.attributes.parameterType;
    const inXml = written === undefined ? undefined : types.namedInXml(written);
    const isModelInXml = inXml !== undefined && types.roleOf(inXml) === 'model';
    const needsType = ({ type }: Argument): boolean => {
      const value = itemTypeOf(type) ?? type;
      return (
        typeof types.declared(type) === 'object' ||
        (value.declaration !== undefined && types.javaTypeOf(value) !== undefined)
      );
    };
    if (!isModelInXml && !args.some(needsType)) return undefined;
    const [only] = args;
    if (args.length === 1 && !only.isNamed && !itemTypeOf(only.type)) {
      if (isModelInXml && only.type.declaration === inXml) return undefined;
      const declared = types.declared(only.type) ?? 'Object';
      return typeof declared === 'string' ? declared : { [WHOLE_PARAMETER]: declared };
    }
    return Object.fromEntries(args.map(({ name, type }) => [name, types.declared(type) ?? 'Object']));
  }

  /** Whether an argument is an enum that has fields, or is a model with such a property. */
  takesEnum(): boolean {
    const { types } = this.tools.context;
    const isEnum = (type: JavaType): boolean => {
      const { declaration } = itemTypeOf(type) ?? type;
      return declaration?.kind === 'enum' && declaration.fields.length > 0;
    };
    return this.#arguments().some(({ type }) => {
      const { declaration } = itemTypeOf(type) ?? type;
      const fields = declaration ? [...types.beanOf(declaration).fields.values()] : [];
      return isEnum(type) || fields.some(({ member, scope }) => isEnum(types.project.resolve(member.type, scope)));
    });
  }

  #keptParameters(): { name: string; sqlName: string; type: JavaType; isNamed: boolean }[] {
    const { method, parameters, scope } = this.source;
    return method.parameters.flatMap((parameter, at) => {
      const type = parameters[at];
      if (isResultHandler(type) || (isPlusPage(type) && this.#isPaged())) return [];
      const value = annotationOf(parameter, 'Param')?.values.get('value');
      const named = value && this.tools.context.types.project.constantText(value, scope.declaration);
      return { name: parameter.name, sqlName: named ?? parameter.name, type, isNamed: value !== undefined };
    });
  }

  #arguments(): Argument[] {
    // Beside a page, MyBatis names even one other argument.
    const hasPage = this.source.parameters.some(isPlusPage);
    return this.#keptParameters()
      .filter(({ type }) => !isBounds(type))
      .map(({ sqlName, type, isNamed }) => ({ name: sqlName, type, isNamed: isNamed || hasPage }));
  }

  #isOneValue(type: JavaType): boolean {
    return scalarOf(type) !== undefined || type.declaration?.kind === 'enum';
  }

  #isPaged(): boolean {
    return (
      this.statement?.name === 'select' && (isPlusPage(this.source.returns) || this.source.parameters.some(isPlusPage))
    );
  }

  /** A write can give rows through RETURNING. */
  #givesRows(): boolean {
    const { returns } = this.source;
    return (
      returns.name !== 'void' &&
      returns.simpleName !== 'Void' &&
      !['number', 'Long', 'boolean'].includes(scalarOf(returns)?.typescript ?? '')
    );
  }

  #type(type: JavaType): string {
    return this.tools.context.types.typescript(type, this.tools.imports, this.source.method.at);
  }

  #parameterType(type: JavaType): string {
    const { models, context, sharesStatement } = this.tools;
    if (!this.statement && /Wrapper$/.test(type.simpleName)) return 'unknown';
    const item = itemTypeOf(type);
    const { declaration, dimensions } = item ?? type;
    const isModel = declaration !== undefined && dimensions === 0 && context.types.roleOf(declaration) === 'model';
    const own = this.#type(item ?? type);
    const one = isModel && !sharesStatement && models.takesPartial(declaration) ? `Partial<${own}>` : own;
    const whole = item && !one.endsWith('[]') ? `readonly ${one}[]` : `${one}${item ? '[]' : ''}`;
    // Java callers pass null for a filter that they do not want, and never for what is to be written.
    const isWritten = (isModel || item !== undefined) && this.statement?.name !== 'select';
    return isPrimitive(type) || isWritten ? whole : orNull(whole);
  }

  #ofWrite(): Declaration & { type: string } {
    const scalar = scalarOf(this.source.returns)?.typescript;
    if (scalar === 'boolean') return { type: 'Promise<boolean>', returns: 'changed' };
    return { type: scalar ? 'Promise<number>' : 'Promise<void>' };
  }

  #ofSelect(): Declaration & { type: string } {
    const { method, returns, parameters, scope } = this.source;
    const handler = parameters.find(isResultHandler);
    if (returns.name === 'void' && !this.statement) return { type: 'Promise<void>' };
    if (returns.name === 'void' && !handler) return { type: 'Promise<unknown>', returns: 'many' };
    const mapKey = isMapType(returns) ? annotationOf(method, 'MapKey')?.values.get('value') : undefined;
    const rowType = handler ? (handler.args[0] ?? OBJECT) : rowTypeOf(returns, mapKey !== undefined);
    const row = this.#type(rowType);
    if (this.statement && (handler || isLibraryType(returns, 'Cursor'))) {
      return { type: `AsyncIterableIterator<${row}>`, returns: 'cursor' };
    }
    if (this.#isPaged()) return { type: `Promise<import('tybatis').Page<${row}>>`, returns: 'page' };
    if (mapKey) {
      const key = this.tools.context.types.project.constantText(mapKey, scope.declaration) ?? '';
      const keyType = this.#type(returns.args[0] ?? OBJECT);
      return {
        type: `Promise<Map<${keyType}, ${this.#hasProperty(rowType, key) ? row : 'unknown'}>>`,
        returns: 'map',
        key,
      };
    }
    if (itemTypeOf(returns)) return { type: `Promise<${row}[]>`, returns: 'many' };
    if (isPrimitive(returns)) return { type: `Promise<${row}>`, returns: 'one', required: true };
    return { type: `Promise<${orNull(row)}>`, returns: 'one' };
  }

  #hasProperty(type: JavaType, name: string): boolean {
    const { declaration } = type;
    if (!declaration || this.tools.context.types.roleOf(declaration) !== 'model') return isMapType(type);
    return this.tools.models.membersOf(declaration).has(name);
  }
}
