// Compiled, never run. Each @ts-expect-error fails the type check if the line below it compiles.
import { defineMapper, type Page, type PageRequest, type Session } from '../../src';

interface Fruit {
  id: number;
  name: string;
}

interface Fruits {
  byId(id: number): Promise<Fruit | null>;
  search(filter: { q: string }): Promise<Fruit[]>;
  byName(): Promise<Map<string, Fruit>>;
  page(q: string, request: PageRequest): Promise<Page<Fruit>>;
  stream(): AsyncIterable<Fruit>;
  count(): Promise<number>;
  rename(id: number, name: string): Promise<number>;
  clear(): Promise<void>;
}

const sound = {
  byId: 'one',
  search: 'many',
  byName: { returns: 'map', key: 'name' },
  page: { returns: 'page', params: ['q'] },
  stream: 'cursor',
  count: 'one',
  rename: { params: ['id', 'name'] },
} as const;

const Fruits = defineMapper<Fruits>('fruits', sound);

// @ts-expect-error one object is not many
defineMapper<Fruits>('fruits', { ...sound, byId: 'many' });
// @ts-expect-error a list is not one
defineMapper<Fruits>('fruits', { ...sound, search: 'one' });
// @ts-expect-error a stream is not a list
defineMapper<Fruits>('fruits', { ...sound, stream: 'many' });
// @ts-expect-error a page is not one
defineMapper<Fruits>('fruits', { ...sound, page: 'one' });
// @ts-expect-error a Fruit has no such key
defineMapper<Fruits>('fruits', { ...sound, byName: { returns: 'map', key: 'colour' } });
// @ts-expect-error the method has two parameters
defineMapper<Fruits>('fruits', { ...sound, rename: { params: ['id'] } });
// @ts-expect-error the interface has no such method
defineMapper<Fruits>('fruits', { ...sound, byColour: 'many' });
// @ts-expect-error the other selects are not declared
defineMapper<Fruits>('fruits', { byId: 'one' });
// @ts-expect-error a mapper method is asynchronous
defineMapper<{ byId(id: number): Fruit }>('fruits', { byId: 'one' });

export async function calls(session: Session): Promise<unknown> {
  const fruits = session.getMapper(Fruits);
  const one: Fruit | null = await fruits.byId(1);
  const inferred: Fruit[] = await session.selectMany('fruits.search', { q: 'a' });
  // @ts-expect-error an id is a number
  await fruits.byId('1');
  // @ts-expect-error it may be null
  const certain: Fruit = await session.selectOne<Fruit>('fruits.byId', 1);
  // @ts-expect-error there is no such option
  await session.selectMany('fruits.search', {}, { timeout: 1 });
  return [one, inferred, certain, session.getMapper<Fruits>('fruits').search({ q: 'a' })];
}
