import {
  BatchInsert,
  Delete,
  Insert,
  Mapper,
  SelectMany,
  SelectOne,
  Transactional,
  Update,
} from '../../src/decorators';
import { managerOf } from '../support';
import { BLOG } from '../support/blog';

export class Author {
  id = 0;
  name = '';
}

@Mapper('m')
export class Authors {
  @SelectOne('select * from author where id = #{id}', { resultType: Author }) byId;
  @SelectMany('select id from post where id < #{high} and id > #{low} order by id', {
    params: ['low', 'high'],
    resultType: 'int',
  })
  between;
  @SelectMany(
    '<script>select name from author <where><if test="kind != null">kind = #{kind}</if></where> order by id</script>',
    { resultType: 'string' },
  )
  search;
  @SelectMany('select id, name from author', { mapKey: 'name' }) byName;
  @SelectMany('select id, name from author order by id', { rowsAsArrays: true, returns: 'cursor' }) pairs;
  @SelectMany('select a.id, a.name, p.title from author a join post p on p.author_id = a.id order by p.id', {
    resultMap: 'withPosts',
    returns: 'page',
  })
  page;
  @SelectOne(
    'select a.id, a.name, p.id as p_id from author a join post p on p.author_id = a.id where a.id = 1 order by p.id',
    {
      results: {
        key: { column: 'id', id: true },
        called: 'name',
        posts: { many: true, columnPrefix: 'p_', results: { id: { id: true } } },
        again: { column: 'id', select: 'name', lazy: true },
      },
    },
  )
  inline;
  @Insert('insert into author (name) values (#{name})', { keyProperty: 'id' }) create;
  @BatchInsert('insert into author (name) values (#{name})', { keyProperty: 'id' }) createAll;
  @Update({ params: ['id', 'name'] }) rename;
  @SelectMany() names;
  @Delete('delete from author where id > #{id}')
  prune() {
    throw new Error('replaced');
  }

  @Transactional()
  async createBoth(first, second) {
    return (await this.create({ name: first })) + (await this.create({ name: second }));
  }
}

/** A factory with the blog's XML and the decorated class of the same namespace. */
export const open = (db) => db.factory([], { mappers: [managerOf(BLOG), Authors] });
