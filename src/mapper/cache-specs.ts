import { MapperError } from '../support/errors';
import { ensure } from '../support/kinds';
import { suggest } from '../support/suggest';
import { elementsOf, flagOf, placeOfAttribute, required } from '../xml/element';
import type { Declaration, Declarations } from './declarations';
import type { CacheSpec } from './model';

const EVICTION = /^(?:org\.apache\.ibatis\.cache\.decorators\.)?(lru|fifo|soft|weak)(?:cache)?$/i;
const OWN_TYPE = /^(perpetual|org\.apache\.ibatis\.cache\.impl\.PerpetualCache)$/i;

/** Resolves `<cache>` and `<cache-ref>`. */
export class CacheSpecs {
  private readonly specs = new Map<string, CacheSpec>();

  constructor(private readonly declarations: Declarations) {}

  of(namespace: string, followed: readonly string[] = []): CacheSpec | undefined {
    const own = this.declarations.of('cache').get(namespace);
    if (own) return ensure(this.specs, namespace, () => this.read(own));
    const reference = this.declarations.of('cache-ref').get(namespace)?.element;
    if (!reference) return undefined;
    const target = required(reference, 'namespace');
    const spec = followed.includes(target) ? undefined : this.of(target, [...followed, namespace]);
    if (spec) return spec;
    const reason = `The namespace "${target}" has no <cache>.${suggest(target, this.declarations.of('cache').keys())}`;
    throw new MapperError('UNKNOWN_REFERENCE', reason, placeOfAttribute(reference, 'namespace'));
  }

  private read({ id, element }: Declaration): CacheSpec {
    const { type, eviction = 'LRU' } = element.attributes;
    const policy = EVICTION.exec(eviction)?.[1].toUpperCase();
    if (!policy)
      throw new MapperError(
        'INVALID_MAPPER',
        '"eviction" must be LRU, FIFO, SOFT or WEAK.',
        placeOfAttribute(element, 'eviction'),
      );
    const properties = new Map(
      elementsOf(element)
        .map((child) => this.declarations.resolved(child))
        .map(({ attributes }) => [attributes.name, attributes.value]),
    );
    const positive = (attribute: string, property: string): number | undefined => {
      const text = properties.get(property) ?? element.attributes[attribute];
      if (text === undefined || /^[1-9]\d*$/.test(text)) return text === undefined ? undefined : Number(text);
      throw new MapperError(
        'INVALID_MAPPER',
        `"${attribute}" must be a whole number from 1.`,
        placeOfAttribute(element, attribute),
      );
    };
    return {
      id,
      foreignType: type === undefined || OWN_TYPE.test(type) ? undefined : type,
      eviction: policy === 'FIFO' ? 'FIFO' : 'LRU',
      size: positive('size', 'size') ?? 1024,
      flushIntervalMs: positive('flushInterval', 'clearInterval'),
      readOnly: flagOf(element, 'readOnly') ?? false,
      blocking: flagOf(element, 'blocking') ?? false,
      at: element.at,
    };
  }
}
