import { TybatisError } from '../support/errors';
import { checkOptions } from '../support/options';
import { parseXml } from '../xml/parse';
import { Catalog } from './catalog';
import { Documents } from './documents';
import { loadMapperFiles, type MapperPath } from './files';
import { MAPPER_OPTION_RULES, type MapperOptions } from './options';
import { resolveSettings } from './settings';

/** The SQL and values that `MapperManager.render` makes of a statement and a parameter. */
export interface RenderedSql {
  /** The SQL, with `?` for each value on every database. */
  sql: string;
  /** The value of each `?`, in order, before any type handler has converted it. */
  values: unknown[];
}

/**
 * Loads mappers and renders their SQL, with no database. A factory also takes one as its `mappers`.
 *
 * @example
 * ```ts
 * const manager = new MapperManager();
 * await manager.load('mapper');
 * const { sql, values } = manager.render('fruits.byId', 1);
 * ```
 */
export class MapperManager {
  /** @internal */
  readonly documents: Documents;
  /** @internal The paths that were loaded, for watching. */
  readonly paths: MapperPath[] = [];
  /** @internal */
  readonly options: MapperOptions;
  #compiled: { version: number; catalog: Catalog } | undefined;

  /**
   * Makes a manager, which loads mappers and renders their SQL with no database.
   *
   * @throws `INVALID_OPTION` if an option or setting is wrong.
   * @example
   * ```ts
   * const manager = new MapperManager({ databaseId: 'mysql' });
   * await manager.load('mapper');
   * ```
   */
  constructor(options: MapperOptions = {}) {
    checkOptions('option', options, MAPPER_OPTION_RULES);
    this.documents = new Documents(resolveSettings(options.settings));
    this.options = options;
  }

  /**
   * Loads the mappers of a file, a folder (recursively), a glob, or a list of those. Their order does not matter.
   *
   * @throws `FILE_UNREADABLE` if a path cannot be read or holds no mapper.
   * @throws `INVALID_XML` if a file is not well-formed.
   */
  async load(paths: MapperPath | readonly MapperPath[]): Promise<void> {
    const list = [paths].flat();
    await loadMapperFiles(this.documents, list);
    this.paths.push(...list);
  }

  /**
   * Loads a mapper from its text. Errors call it by `name`, which is `(inline mapper)` by default.
   *
   * @throws `INVALID_XML` if the text is not well-formed.
   */
  loadXml(xml: string, name = '(inline mapper)'): void {
    if (typeof xml !== 'string')
      throw new TybatisError('INVALID_OPTION', 'loadXml takes the text of a mapper. For a file, use load().');
    this.documents.add(Symbol(name), parseXml(xml, name));
  }

  /**
   * Gives the SQL and values of a statement for a parameter, without running it.
   *
   * @throws `UNKNOWN_STATEMENT` if no statement has that id, or several do.
   * @throws `INVALID_PARAMETER` if the parameter makes an expression fail.
   */
  render(id: string, parameter?: unknown): RenderedSql {
    const { version } = this.documents;
    if (this.#compiled?.version !== version)
      this.#compiled = { version, catalog: new Catalog(this.documents.all(), this.options) };
    const { shape, values } = this.#compiled.catalog.statement(id).template.render(parameter);
    return { sql: shape.sql, values };
  }
}
