import { Fault } from '../support/errors';
import type { TypeHandler } from './type-handler';

/** A TypeScript enum, an object of constants, or the list of a Java enum's names in their order. */
export type EnumType = readonly string[] | Readonly<Record<string, string | number>>;

export function enumMembers(type: EnumType): [name: string, value: string | number][] {
  if (Array.isArray(type)) return (type as string[]).map((name) => [name, name]);
  // A numeric enum also maps its numbers back to its names.
  return Object.entries(type).filter(([name]) => Number.isNaN(Number(name)));
}

/** Stores an enum by its name, as MyBatis does by default, or by its position. */
export function enumHandler(typeName: string, type: EnumType, ordinal: boolean): TypeHandler {
  const members = enumMembers(type);
  const unknown = (): never => {
    throw new Fault(`it is not a member of ${typeName} (${members.map(([name]) => name).join(', ')})`);
  };
  return {
    toDatabase(value) {
      const index = members.findIndex(([, member]) => member === value);
      return index === -1 ? unknown() : ordinal ? index : members[index][0];
    },
    fromDatabase(stored) {
      const member = ordinal ? members[Number(stored)] : members.find(([name]) => name === stored);
      return (member ?? unknown())[1];
    },
  };
}
