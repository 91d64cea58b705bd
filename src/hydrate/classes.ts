import type { Class } from '../support/kinds';

/** The properties that can be set on an instance: its own, and those with a setter. */
export function writableProperties(instance: object): string[] {
  const names = Object.keys(instance).filter((name) => typeof Reflect.get(instance, name) !== 'function');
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

const NOISE = /\/\*[^]*?\*\/|\/\/.*|'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*"/g;

/** The names of a constructor's parameters, from its source. A destructured one has the name ''. */
export function parameterNames(type: Class): string[] {
  const source = Function.prototype.toString.call(type).replace(NOISE, ' ');
  const opening = (source.startsWith('class') ? /(?<![.\w$])constructor\s*\(/ : /\(/).exec(source);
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
