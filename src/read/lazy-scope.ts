import { TybatisError } from '../support/errors';
import { Channel } from '../transaction/channel';
import { Scope } from '../transaction/scope';
import { surroundingScope } from '../transaction/surroundings';

/**
 * Where a lazy property loads: in the transaction around the `await`; else in the session that made its object, while
 * that is open; else on any connection.
 */
export function scopeForLazyLoad(origin: Scope): Scope {
  const { engine } = origin.channel;
  const around = surroundingScope(engine);
  if (around?.isOpen) return around;
  if (engine.activity.state === 'closed') {
    throw new TybatisError('CLOSED', 'A lazy property cannot load, since the factory is closed.');
  }
  const own = origin.nearestOpen;
  return own?.channel.outlivesCalls ? own : new Scope(new Channel(engine));
}
