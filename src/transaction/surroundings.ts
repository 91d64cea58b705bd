import { AsyncLocalStorage } from 'node:async_hooks';
import type { Engine } from '../engine/engine';
import type { Scope } from './scope';

/** The transactions that the running code is inside, innermost first. There is one chain for all factories. */
interface Surrounding {
  readonly engine: Engine;
  /** None where code has stepped outside on purpose. */
  readonly scope: Scope | undefined;
  readonly outer: Surrounding | undefined;
}

const surroundings = new AsyncLocalStorage<Surrounding>();

/** The scopes of tests that cover all calls of their factory. */
const aroundEverything = new Map<Engine, Scope>();

/** The scope of the innermost transaction of this factory that the running code is inside. */
export function surroundingScope(engine: Engine): Scope | undefined {
  let link = surroundings.getStore();
  while (link && link.engine !== engine) link = link.outer;
  return link?.scope ?? (aroundEverything.size > 0 ? aroundEverything.get(engine) : undefined);
}

/** Makes `scope` the surrounding one wherever there is no other, until this is called without one. */
export function surroundEverything(engine: Engine, scope: Scope | undefined): void {
  if (scope) aroundEverything.set(engine, scope);
  else aroundEverything.delete(engine);
}

/** The factory of the innermost transaction that the running code is inside. */
export function surroundingEngine(): Engine | undefined {
  return surroundings.getStore()?.engine;
}

/** Makes `scope` the surrounding one for `work` and for all that it starts. */
export function within<T>(engine: Engine, scope: Scope | undefined, work: () => T): T {
  return surroundings.run({ engine, scope, outer: surroundings.getStore() }, work);
}
