// Compiled by `npm run typecheck`, and never run.
import type { Repository } from '../../src';
import { is } from '../../src/entity';

interface Post {
  id: number;
  title: string;
  state: 'draft' | 'sent';
  sentAt: Date | null;
  author: Promise<{ id: number; name: string }> | { id: number; name: string };
}

export async function queries(posts: Repository<Post>): Promise<Post[]> {
  await posts.count({ where: { title: is.like('a%'), id: is.between(1, 9), sentAt: is.not(null), author: { id: 1 } } });
  await posts.exists({
    where: [{ state: is.in(['draft', 'sent']) }, { sentAt: is.lt(new Date()), state: is.not('sent') }],
  });
  await posts.exists({ where: { id: is.not(is.in([1, 2])), author: is.in([{ id: 1 }, null]) } });
  // @ts-expect-error There is no such property.
  await posts.count({ where: { titel: 'a' } });
  // @ts-expect-error A title is no number.
  await posts.count({ where: { title: is.gt(1) } });
  // @ts-expect-error An id has no pattern.
  await posts.count({ where: { id: is.like('1%') } });
  // @ts-expect-error There is no such state.
  await posts.count({ where: { state: is.in(['lost']) } });
  // @ts-expect-error There is no such direction.
  await posts.selectMany({ orderBy: { id: 'up' } });
  return (await posts.selectPage({ orderBy: { sentAt: 'desc' }, page: 1, size: 9 })).items;
}
