import { propertyOfGetter } from '../../expression/members';
import { splitList } from '../../support/kinds';
import { positionOf } from '../../support/place';
import { elementsOf, isElement, type XmlElement } from '../../xml/element';
import type { Origin } from '../findings';
import type { MapperFile } from './mapper-file';

const TYPE_ATTRIBUTES = ['type', 'resultType', 'parameterType', 'ofType', 'javaType'];
const PLACEHOLDER = /[#$]\{([^{}]*)\}/g;
const STATIC_MEMBER = /@([\p{L}_$][\p{L}\p{N}_$.]*)@([\p{L}_$][\p{L}\p{N}_$]*)/gu;
const CALL = /(?<![\p{L}\p{N}_$])([\p{L}\p{N}_$]+)\s*\(/gu;
const MEMBER = /\.\s*([\p{L}\p{N}_$]+)/gu;
const WORD = /[\p{L}_$][\p{L}\p{N}_$]*/gu;

/** What the mappers ask of the Java code. Each name is kept with the first place that uses it. */
export class XmlUsage {
  readonly types = new Map<string, Origin>();
  readonly handlers = new Map<string, Origin>();
  /** By `owner@member`. */
  readonly statics = new Map<string, Origin>();
  /** The names in `${…}`, which may be variables. */
  readonly substituted = new Set<string>();
  /** Every name that could be a property or a method. Too many do no harm, and too few would. */
  readonly words = new Set<string>();
  /** The names that a `<foreach>` goes through. They are kept apart, since `list` is everywhere. */
  readonly collections = new Set<string>();
  /** The names that are called, and those that follow a dot. A getter counts under its property's name too. */
  readonly calls = new Set<string>();
  readonly members = new Set<string>();
  /** For the type of each map that has a `<constructor>`, its number of arguments. */
  readonly constructors = new Map<string, number>();

  constructor(files: readonly MapperFile[]) {
    for (const file of files) {
      for (const top of elementsOf(file.root)) {
        this.#element(top, (element) => file.originOf(top, positionOf(element.at).line));
      }
    }
  }

  #element(element: XmlElement, originOf: (element: XmlElement) => Origin): void {
    const { attributes } = element;
    const keep = (map: Map<string, Origin>, name: string): void => {
      if (!map.has(name)) map.set(name, originOf(element));
    };
    const readExpression = (text: string): void => {
      for (const [, owner, member] of text.matchAll(STATIC_MEMBER)) keep(this.statics, `${owner}@${member}`);
      for (const [word] of text.matchAll(WORD)) this.words.add(word);
      for (const [, name] of text.matchAll(CALL)) this.calls.add(name);
      for (const [, name] of text.matchAll(MEMBER)) this.members.add(propertyOfGetter(name) ?? name);
    };
    const readPlaceholders = (text: string): void => {
      for (const [whole, content] of text.matchAll(PLACEHOLDER)) {
        readExpression(content);
        if (whole.startsWith('$')) this.substituted.add(content.split(':')[0].trim());
        for (const [, option, name] of content.matchAll(/,\s*(javaType|typeHandler)\s*=\s*([^,\s]+)/g)) {
          keep(option === 'javaType' ? this.types : this.handlers, name);
        }
      }
    };

    const typeNames = element.name === 'cache' ? [] : TYPE_ATTRIBUTES.flatMap((name) => splitList(attributes[name]));
    for (const name of typeNames) keep(this.types, name);
    if (attributes.typeHandler !== undefined) keep(this.handlers, attributes.typeHandler);
    const { test = '', value = '', collection = '' } = attributes;
    const isBareName = /^\w+$/.test(collection);
    if (isBareName) this.collections.add(collection);
    for (const text of [test, value, isBareName ? '' : collection]) readExpression(text);
    if (element.name === 'parameter') readExpression(attributes.property ?? '');
    for (const value of Object.values(attributes)) readPlaceholders(value ?? '');
    const type = attributes.type ?? attributes.ofType ?? attributes.javaType ?? attributes.resultType;
    const [constructor] = elementsOf(element, 'constructor');
    if (constructor && type !== undefined) this.constructors.set(type, elementsOf(constructor).length);
    for (const child of element.children) {
      if (isElement(child)) this.#element(child, originOf);
      else readPlaceholders(child.text);
    }
  }
}
