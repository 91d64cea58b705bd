import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { checkOverride, type ColumnOverrides, moduleFrom, type Override } from '../analysis/schema/overrides';
import type { FactoryOptions } from '../config/options';
import { Fault, messageOf } from '../support/errors';
import { isObject } from '../support/kinds';
import { checkOptions, flag, text } from '../support/options';
import { Misuse } from './terminal';

/** What a `tybatis.config.ts` exports. */
export interface ConfigModule {
  /** Its default export, which the program passes to `createSessionFactory`. */
  readonly options: FactoryOptions;
  readonly columnTypes: ColumnOverrides;
}

const USUAL_NAMES = ['ts', 'mts', 'cts', 'js', 'mjs', 'cjs'].map((extension) => `tybatis.config.${extension}`);

/** The module that `--config` names or, without that flag, the one in the current folder. */
export async function readConfigModule(config: string | undefined): Promise<ConfigModule | undefined> {
  const file = config ?? USUAL_NAMES.find((name) => existsSync(name));
  if (file === undefined || !/\.[cm]?[jt]s$/.test(file)) return undefined;
  const path = resolve(file);
  if (!existsSync(path)) throw new Misuse(`There is no configuration file at ${path}.`);
  const exported = await load(path).catch((error: unknown) => {
    throw new Misuse(`${file} could not be loaded: ${messageOf(error)}`);
  });
  // A CommonJS module has all its exports in the default one.
  const whole = isObject(exported.default) ? exported.default : undefined;
  const { columnTypes = exported.columnTypes, ...options } = whole ?? {};
  if (!whole && columnTypes === undefined)
    throw new Misuse(`${file} must export the factory's options as its default.`);
  return { options: options as FactoryOptions, columnTypes: columnTypesOf(columnTypes ?? {}, file) };
}

async function load(path: string): Promise<Record<string, unknown>> {
  if (path.endsWith('js')) return (await import(pathToFileURL(path).href)) as Record<string, unknown>;
  // Node 20 cannot run TypeScript.
  const { createJiti } = require('jiti') as { createJiti(id: string, options: object): Importer };
  return createJiti(path, { fsCache: false, interopDefault: false }).import(path);
}

interface Importer {
  import(path: string): Promise<Record<string, unknown>>;
}

function columnTypesOf(given: unknown, file: string): ColumnOverrides {
  if (!isObject(given)) throw new Misuse(`columnTypes of ${file} must be an object, by "table.column".`);
  const read = (name: string, written: unknown): Override => {
    const override = (typeof written === 'string' ? { type: written } : written) as Override;
    try {
      if (typeof override !== 'object' || override === null || !name.includes('.'))
        throw new Fault('write "table.column": { type, from, nullable }');
      checkOptions(`member of columnTypes["${name}"]`, override, { type: text, from: text, nullable: flag });
      checkOverride(override);
      return { ...override, from: override.from && moduleFrom(file, override.from) };
    } catch (error) {
      throw error instanceof Fault
        ? new Misuse(`columnTypes["${name}"] of ${file} is wrong: ${error.message}.`)
        : error;
    }
  };
  return new Map(Object.entries(given).map(([name, written]) => [name, read(name, written)]));
}
