import { Catalog } from '../mapper/catalog';
import { categoryOf, Documents, qualify } from '../mapper/documents';
import { dialectOf } from '../sql/dialect';
import { defaultSyntax } from '../sql/syntax';
import { MapperError, type TybatisError } from '../support/errors';
import { type Class, ensure } from '../support/kinds';
import type { EnumType } from '../values/enums';
import { simpleName } from '../values/name-table';
import { elementsOf, type XmlElement } from '../xml/element';
import type { Findings } from './findings';
import type { MapperFile } from './read/mapper-file';
import type { Translation } from './write/translation';

/** The mappers that the output will load. One faulty element would keep its factory from starting, so it is left out. */
export class LoadedMappers {
  /** What each statement that is left out throws, by its id. */
  readonly leftOut = new Map<string, string>();
  /** The files of which nothing can be loaded. */
  readonly refused: MapperFile[] = [];
  #files: MapperFile[] = [];

  constructor(private readonly findings: Findings) {}

  get files(): readonly MapperFile[] {
    return this.#files;
  }

  add(file: MapperFile): void {
    this.#files.push(file);
  }

  statements(): Map<string, XmlElement> {
    return new Map(this.#files.flatMap((file) => file.statements()));
  }

  /** Reports each `<cache>` that is a Java class, and gives whether there is one. */
  hasJavaCache(): boolean {
    const found = this.#files.flatMap((file) =>
      elementsOf(file.root, 'cache')
        .filter(({ attributes: { type = 'PERPETUAL' } }) => !/^PERPETUAL$|\.PerpetualCache$/i.test(type))
        .map((cache) => ({ cache, at: file.originOf(cache) })),
    );
    for (const { cache, at } of found) {
      const message = `The cache ${cache.attributes.type} is Java code, so cacheEnabled is off. Pass a cacheStore and turn it on.`;
      this.findings.add('differs', at, message);
    }
    return found.length > 0;
  }

  /** Compiles the mappers as the output's factory will, and leaves out what fails. Gives whether anything did. */
  leaveOutFaults(translation: Translation, product: string | undefined): boolean {
    const faulty = new Map<MapperFile, Set<XmlElement>>();
    let changed = false;
    for (const error of this.#faults(translation, product)) {
      const file = error instanceof MapperError ? this.#files.find(({ name }) => name === error.file) : undefined;
      if (!(error instanceof MapperError) || !file) continue;
      changed = true;
      const element = file.elementAt(error.line, error.column);
      if (!element) this.#refuse(file, error);
      else if (!ensure(faulty, file, () => new Set()).has(element)) {
        faulty.get(file)?.add(element);
        this.#report(file, element, error);
      }
    }
    for (const [file, elements] of faulty) file.leaveOut(elements);
    return changed;
  }

  #refuse(file: MapperFile, { line, reason }: MapperError): void {
    this.findings.add('unread', file.originOf(undefined, line), reason);
    this.#files = this.#files.filter((each) => each !== file);
    this.refused.push(file);
  }

  #report(file: MapperFile, element: XmlElement, { line, reason }: MapperError): void {
    const { id = `<${element.name}>` } = element.attributes;
    const message = this.findings.refuse(file.originOf(element, line), `${simpleName(file.namespace)}.${id}`, reason);
    const fullId = qualify(file.namespace, id);
    const hasTwin = file.statements().some(([other, each]) => other === fullId && each !== element);
    if (categoryOf(element) === 'statement' && !hasTwin) this.leftOut.set(fullId, message);
  }

  #faults({ options, handlerNames }: Translation, product: string | undefined): TybatisError[] {
    const faults: TybatisError[] = [];
    const report = (error: TybatisError): void => void faults.push(error);
    const documents = new Documents(options.settings);
    for (const file of this.#files) documents.add(file, file.root, report);
    // An element that breaks the grammar cannot be compiled.
    if (faults.length > 0) return faults;

    const standIns = new Map<unknown, Class | EnumType>();
    const types = [...options.types].map(([name, type]): [string, Class | EnumType] => [
      name,
      ensure(standIns, type, () => (type.kind === 'enum' ? type.constants.map((it) => it.name) : class {})),
    ]);
    const typeHandlers = Object.fromEntries(handlerNames.map((name) => [name, { toDatabase: String }]));
    const usualId = product === 'PostgreSQL' || product === 'SQLite' ? product.toLowerCase() : 'mysql';
    const databaseId = options.databaseId ?? usualId;
    const given = { ...options, databaseId, types: Object.fromEntries(types), typeHandlers };
    new Catalog(documents.all(), given, { report, syntax: defaultSyntax(dialectOf(usualId)) }).compileAll(report);
    return faults;
  }
}
