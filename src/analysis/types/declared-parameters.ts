import type { Statement } from '../../mapper/model';
import { LIST_NAMES } from '../../template/scope';
import type { Properties } from '../../values/declared-types';
import type { DeclaredType } from '../../values/property-type';
import type { TypeRegistry } from '../../values/registry';
import { ITEM, type Path } from '../mappers/paths';

/**
 * What `parameterTypes`, or else `parameterType`, says of each place in a statement's parameter. The catalog writes that
 * into the placeholders, but a place may also be read by a test or a `${…}` alone.
 */
export class DeclaredParameters {
  readonly #parameters: Properties;
  readonly #registry: TypeRegistry;

  constructor({ parameterTypes }: Statement, registry: TypeRegistry) {
    this.#parameters = parameterTypes ?? new Map();
    this.#registry = registry;
  }

  at([first = '_parameter', ...rest]: Path): DeclaredType | undefined {
    return rest.reduce((holder, name) => this.#inside(holder, name), this.#ofName(first));
  }

  #ofName(name: string): DeclaredType | undefined {
    if (this.#parameters.has(name)) return this.#parameters.get(name);
    const all = [...this.#parameters.values()];
    const position = /^param(\d+)$/.exec(name)?.[1];
    if (position !== undefined) return all[Number(position) - 1];
    if (all.length !== 1) return undefined;
    const [lone] = all;
    if (lone.many && LIST_NAMES.includes(name)) return lone;
    const isOneValue = !lone.many && this.#registry.conversionOf(lone) !== undefined;
    return isOneValue ? this.#parameters.get('_parameter') : this.#inside(lone, name);
  }

  #inside(holder: DeclaredType | undefined, name: string): DeclaredType | undefined {
    if (!holder?.many) return this.#registry.declared.propertiesOf(holder?.javaType).get(name);
    if (name !== ITEM) return undefined;
    return { javaType: holder.javaType, jdbcType: undefined, typeHandler: undefined, many: false };
  }
}
