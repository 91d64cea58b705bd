import { TybatisError } from '../../support/errors';
import type { Parameter, ParameterReader, ParameterReaders } from './model';

// Reading one parameter. No message repeats a value, since it may be a secret.

/** `ssl-mode`, `ssl_mode` and `sslMode` are one name. */
export function fold(name: string): string {
  return name.toLowerCase().replace(/[-_]/g, '');
}

/** A table from lists of spellings, each list separated by spaces. */
export function readers(table: Readonly<Record<string, ParameterReader>>): ParameterReaders {
  const entries = Object.entries(table).flatMap(([names, read]) => names.split(' ').map((name) => [fold(name), read]));
  return Object.assign(Object.create(null) as ParameterReaders, Object.fromEntries(entries) as ParameterReaders);
}

export function wrongValue({ name }: Parameter, expected: string): TybatisError {
  return new TybatisError('INVALID_OPTION', `The connection parameter "${name}" must be ${expected}.`);
}

export function refusal({ name }: Parameter, advice: string): TybatisError {
  return new TybatisError('UNSUPPORTED', `The connection parameter "${name}" cannot be obeyed. ${advice}`);
}

export function withoutEffect({ name }: Parameter, reason: string): string {
  return `The connection parameter "${name}" has no effect. ${reason}`;
}

export function lookUp<T>(value: string, choices: Readonly<Record<string, T>>): T | undefined {
  return Object.entries(choices).find(([name]) => fold(name) === fold(value))?.[1];
}

export function choiceOf<T>(parameter: Parameter, choices: Readonly<Record<string, T>>): T {
  const choice = lookUp(parameter.value, choices);
  if (choice === undefined) throw wrongValue(parameter, `one of ${Object.keys(choices).join(', ')}`);
  return choice;
}

/** A name with no value is on, as in JDBC's `?ssl`. */
export function asFlag(value: string): boolean | undefined {
  if (/^(true|yes|on|1|)$/i.test(value)) return true;
  return /^(false|no|off|0)$/i.test(value) ? false : undefined;
}

export function flagOf(parameter: Parameter): boolean {
  const flag = asFlag(parameter.value);
  if (flag === undefined) throw wrongValue(parameter, 'true or false');
  return flag;
}

export function numberOf(parameter: Parameter): number {
  if (!/^\d+(\.\d+)?$/.test(parameter.value)) throw wrongValue(parameter, 'a number');
  return Number(parameter.value);
}

/** Node's timers fire at once past this. */
export const LONGEST_WAIT_MS = 2 ** 31 - 1;

export function secondsAsMs(parameter: Parameter): number {
  return Math.min(Math.round(numberOf(parameter) * 1000), LONGEST_WAIT_MS);
}

export function jsonOf(parameter: Parameter): unknown {
  try {
    return JSON.parse(parameter.value);
  } catch {
    throw wrongValue(parameter, 'valid JSON');
  }
}
