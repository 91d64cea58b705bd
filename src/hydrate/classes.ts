import type { Class } from '../support/kinds';

/** The properties that can be set on an instance: its own, and those with a setter. */
export function writableProperties(instance: object): string[] {
  const names = Object.entries(Object.getOwnPropertyDescriptors(instance))
    .filter(([, own]) => own.enumerable && (own.writable || own.set) && typeof own.value !== 'function')
    .map(([name]) => name);
  for (
    let holder = Object.getPrototypeOf(instance) as object;
    Object.getPrototypeOf(holder);
    holder = Object.getPrototypeOf(holder) as object
  ) {
    for (const [name, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(holder)))
      if (descriptor.set) names.push(name);
  }
  return names;
}

/** An instance that is made with no arguments, or `undefined` if the constructor cannot do without them. */
export function blankInstance(type: Class): object | undefined {
  try {
    return Reflect.construct(type, []) as object;
  } catch (error) {
    if (requiredParameterCount(type) === 0) throw error;
    return undefined;
  }
}

/** How many parameters stand before the first that has a default value. A class may inherit its constructor. */
export function requiredParameterCount(type: Class): number {
  const base = Object.getPrototypeOf(type) as Class;
  const inherits = type.length === 0 && base.prototype !== undefined && !openingOf(sourceOf(type));
  return inherits ? requiredParameterCount(base) : Math.min(type.length, parameterNames(type).length);
}

const NOISE = /\/\*[^]*?\*\/|\/\/.*|'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*"/g;

function sourceOf(type: Class): string {
  return Function.prototype.toString.call(type).replace(NOISE, ' ');
}

/** Where the constructor's parameters begin. */
function openingOf(source: string): RegExpExecArray | null {
  return (source.startsWith('class') ? /(?<![.\w$])constructor\s*\(/ : /\(/).exec(source);
}

/** The names of a constructor's parameters, from its source. A destructured one has the name ''. */
export function parameterNames(type: Class): string[] {
  const source = sourceOf(type);
  const opening = openingOf(source);
  if (!opening) {
    const base = Object.getPrototypeOf(type) as Class;
    return base.prototype ? parameterNames(base) : [];
  }
  const parameters = [''];
  let depth = 0;
  for (const character of source.slice(opening.index + opening[0].length)) {
    if ('([{'.includes(character)) depth++;
    if (')]}'.includes(character) && depth-- === 0) break;
    if (character === ',' && depth === 0) parameters.push('');
    else parameters[parameters.length - 1] += character;
  }
  return parameters.filter((text) => text.trim() !== '').map((text) => /^\s*([\p{L}\p{N}_$]*)/u.exec(text)?.[1] ?? '');
}
