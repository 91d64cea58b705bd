import { categoryOf, qualify } from '../../mapper/documents';
import { positionOf } from '../../support/place';
import { elementsOf, type XmlElement } from '../../xml/element';
import { parseXml } from '../../xml/parse';
import type { Origin } from '../findings';

/** One XML mapper: a file of the project, or the one that was made from an interface's annotations. */
export class MapperFile {
  #root: XmlElement;
  #isEdited = false;

  constructor(
    /** Where it goes in the output's folder of mappers. */
    readonly path: string,
    readonly original: Uint8Array,
    root: XmlElement,
    /** For annotations, the place in Java of each element, by its id. */
    private readonly origins?: ReadonlyMap<string, Origin>,
  ) {
    this.#root = root;
  }

  get root(): XmlElement {
    return this.#root;
  }

  /** What errors call it. */
  get name(): string {
    return this.#root.at.source.name;
  }

  get namespace(): string {
    return this.#root.attributes.namespace ?? '';
  }

  get isEdited(): boolean {
    return this.#isEdited;
  }

  /** What is to be loaded: the original bytes, unless it had to be edited. */
  get content(): Uint8Array | string {
    if (!this.#isEdited) return this.original;
    return this.#root.at.source.text.replace(/^(\s*<\?xml[^>]*?encoding\s*=\s*)["'][^"']*["']/, '$1"UTF-8"');
  }

  statements(): [id: string, element: XmlElement][] {
    return elementsOf(this.#root)
      .filter((element) => categoryOf(element) === 'statement')
      .map((element) => [qualify(this.namespace, element.attributes.id ?? ''), element]);
  }

  /** The child of `<mapper>` that holds a position. */
  elementAt(line: number, column: number): XmlElement | undefined {
    return elementsOf(this.#root).findLast(({ at }) => {
      const start = positionOf(at);
      return start.line < line || (start.line === line && start.column <= column);
    });
  }

  originOf(element: XmlElement | undefined, line = positionOf((element ?? this.#root).at).line): Origin {
    return this.origins?.get(element?.attributes.id ?? '') ?? this.origins?.get('') ?? { file: this.name, line };
  }

  /** Adds a `resultType` to each of these statements. */
  setResultTypes(types: ReadonlyMap<XmlElement, string>): void {
    let { text } = this.#root.at.source;
    for (const element of elementsOf(this.#root).toReversed()) {
      const afterName = element.at.offset + `<${element.name}`.length;
      if (types.has(element))
        text = `${text.slice(0, afterName)} resultType="${types.get(element)}"${text.slice(afterName)}`;
    }
    this.#replace(text);
  }

  /** Takes children of `<mapper>` out, and keeps the others on their lines. */
  leaveOut(unwanted: ReadonlySet<XmlElement>): void {
    let { text } = this.#root.at.source;
    let end = text.lastIndexOf('</mapper');
    for (const element of elementsOf(this.#root).toReversed()) {
      const start = element.at.offset;
      if (unwanted.has(element)) {
        const lineBreaks = text.slice(start, end).replace(/[^\n]/g, '');
        text = `${text.slice(0, start)}<!-- Left out: see IMPORT.md. -->${lineBreaks}${text.slice(end)}`;
      }
      end = start;
    }
    this.#replace(text);
  }

  #replace(text: string): void {
    this.#root = parseXml(text, this.name);
    this.#isEdited = true;
  }
}
