import { LRUCache } from 'lru-cache';
import { CAN_GENERATE_CODE } from '../support/codegen';
import { ensure } from '../support/kinds';
import { readMember } from './members';

type Read = (target: unknown) => unknown;

const BUILT_IN = [Array.prototype, Map.prototype, Set.prototype, Date.prototype, Buffer.prototype];
/** Generating costs about as much as this many slow reads. */
const READS_BEFORE_GENERATING = 200;

const generated = new LRUCache<string, Read>({ max: 2000 });

/** Code for one name gets its own inline cache. The name enters it only as a JSON string. */
function generate(name: string): Read {
  const key = JSON.stringify(name);
  const body = `"use strict"; return (target) => {
    const value = typeof target === "object" && target !== null && Object.prototype[${key}] === undefined ? target[${key}] : undefined;
    return value === undefined || typeof value === "function" ? readMember(target, ${key}) : value;
  };`;
  return new Function('readMember', body)(readMember) as Read;
}

/** `readMember` for one name, made fast once it is used often. */
export class Accessor {
  read: Read;

  constructor(readonly name: string) {
    let reads = 0;
    this.read = (target) => {
      const due = ++reads === READS_BEFORE_GENERATING && CAN_GENERATE_CODE && !BUILT_IN.some((prototype) => name in prototype);
      if (due) this.read = ensure(generated, name, () => generate(name));
      return readMember(target, name);
    };
  }
}
