import { Catalog, type CatalogHost } from '../mapper/catalog';
import type { Documents } from '../mapper/documents';
import { type CatalogOptions, mergeOptions } from '../mapper/options';
import type { Dialect } from '../sql/dialect';
import type { Syntax } from '../sql/syntax';
import { TybatisError } from '../support/errors';
import type { Class } from '../support/kinds';
import type { XmlElement } from '../xml/element';
import type { StatementRunner } from './statement-runner';

/** What a decorated class adds to a factory. It is the same elements as XML gives. */
export interface Contribution {
  readonly kind: 'mapper' | 'entity';
  readonly document: XmlElement;
  readonly types: Readonly<Record<string, Class>>;
  /** Other classes that its document refers to. */
  readonly needs: readonly Class[];
  /** Makes the mapper or the repository. */
  open(runner: StatementRunner): object;
}

/** Decorators put their classes here. */
export const contributors = new WeakMap<Class, (dialect: Dialect) => Contribution>();

export interface LibraryHost extends CatalogHost {
  readonly syntax: Syntax;
  readonly options: CatalogOptions;
  /** Throws when the factory cannot use a catalog. */
  check(catalog: Catalog): void;
}

/** A factory's mappers and their compiled catalog. A change that does not compile leaves the last good one in force. */
export class Library {
  private contributions = new Map<Class, Contribution>();
  private compiled: Catalog;
  private version: number;
  #onChange: (() => void) | undefined;

  constructor(
    private documents: Documents,
    classes: readonly Class[],
    private readonly host: LibraryHost,
  ) {
    this.version = documents.version;
    this.compiled = this.compile(documents, classes);
  }

  /** A MapperManager may load more after the factory has started. */
  get catalog(): Catalog {
    if (this.version !== this.documents.version) this.replace(this.documents);
    return this.compiled;
  }

  /** Calls `listener` now, and whenever the mappers have been replaced. */
  watch(listener: () => void): void {
    this.#onChange = listener;
    listener();
  }

  replace(documents: Documents): void {
    // A change that does not compile is reported once, and not at every call.
    if (documents === this.documents) this.version = documents.version;
    this.compiled = this.compile(documents, []);
    this.documents = documents;
    this.version = documents.version;
    this.#onChange?.();
  }

  /** A class that was not listed at start-up is compiled on first use. */
  contribution(type: Class, kind: Contribution['kind']): Contribution {
    if (!this.contributions.has(type)) this.compiled = this.compile(this.documents, [type]);
    const contribution = this.contributions.get(type) as Contribution;
    if (contribution.kind === kind) return contribution;
    throw new TybatisError(
      'INVALID_CALL',
      `${type.name} is got through ${kind === 'mapper' ? 'getRepository' : 'getMapper'}().`,
    );
  }

  private compile(documents: Documents, classes: readonly Class[]): Catalog {
    // All are made anew, since a class that comes later may be a subclass of an earlier one.
    const contributions = new Map<Class, Contribution>();
    const add = (type: Class): void => {
      if (contributions.has(type)) return;
      const contribution = contributors.get(type)?.(this.host.syntax.dialect);
      if (!contribution)
        throw new TybatisError('INVALID_MAPPER', `${type?.name ?? 'This'} is not a class with @Mapper or @Entity.`);
      contributions.set(type, contribution);
      contribution.needs.forEach(add);
    };
    [...this.contributions.keys(), ...classes].forEach(add);
    const all = contributions.size > 0 ? documents.copy() : documents;
    for (const [type, { document }] of contributions) all.add(type, document);
    const types = [...contributions.values()].map((contribution) => ({ types: contribution.types }));
    const catalog = new Catalog(all.all(), mergeOptions(...types, this.host.options), this.host);
    catalog.compileAll();
    this.host.check(catalog);
    this.contributions = contributions;
    return catalog;
  }
}
