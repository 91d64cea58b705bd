import { TybatisError } from '../support/errors';
import { checkOptions } from '../support/options';
import { parseXml } from '../xml/parse';
import { Catalog } from './catalog';
import { Documents } from './documents';
import { loadMapperFiles, type MapperPath } from './files';
import { MAPPER_OPTION_RULES, type MapperOptions } from './options';
import { resolveSettings } from './settings';

export interface RenderedSql {
  /** With `?` for each value, on every database. */
  sql: string;
  /** As the caller passed them: type handlers come later. */
  values: unknown[];
}

/** Loads mappers and renders their SQL, with no database. */
export class MapperManager {
  /** @internal */
  readonly documents = new Documents();
  /** @internal The paths that were loaded, for watching. */
  readonly paths: MapperPath[] = [];
  /** @internal */
  readonly options: MapperOptions;
  #compiled: { version: number; catalog: Catalog } | undefined;

  constructor(options: MapperOptions = {}) {
    checkOptions('option', options, MAPPER_OPTION_RULES);
    resolveSettings(options.settings);
    this.options = options;
  }

  /** Loads a file, a folder (recursively), a glob, or a list of them. Files load in any order. */
  async load(paths: MapperPath | readonly MapperPath[]): Promise<void> {
    const list = [paths].flat();
    await loadMapperFiles(this.documents, list);
    this.paths.push(...list);
  }

  /** Loads a mapper from its text. Errors call it by `name`. */
  loadXml(xml: string, name = '(inline mapper)'): void {
    if (typeof xml !== 'string')
      throw new TybatisError('INVALID_OPTION', 'loadXml takes the text of a mapper. For a file, use load().');
    this.documents.add(Symbol(name), parseXml(xml, name));
  }

  render(id: string, parameter?: unknown): RenderedSql {
    const { version } = this.documents;
    if (this.#compiled?.version !== version)
      this.#compiled = { version, catalog: new Catalog(this.documents.all(), this.options) };
    const { shape, values } = this.#compiled.catalog.statement(id).template.render(parameter);
    return { sql: shape.sql, values };
  }
}
