import { Column, Entity, Id, ManyToMany, ManyToOne, OneToMany, Version } from '../../src/entity';
import { eachDatabase } from '../support';
import { BlogPost, Stamped, Tag, User } from './blog-entities';

eachDatabase(
  'a wrong declaration fails at start-up',
  (db) => {
    const entity = (decorators, options = {}) => {
      class Wrong {}
      // As a compiler with experimentalDecorators applies them.
      for (const [property, decorator] of decorators) decorator(Wrong.prototype, property);
      Entity(options)(Wrong);
      return Wrong;
    };
    const id = ['id', Id()];

    test.each([
      [[['name', Column()]], 'Wrong: An entity needs a property with @Id'],
      [[id, ['a', Version()], ['b', Version()]], 'Wrong.b: An entity has at most one @Version'],
      [[id, ['a', Column('id')]], 'Wrong.a: Its column "id" already belongs to id'],
      [[id, ['a', Column({ fecth: 'lazy' })]], 'Wrong.a "fecth". Did you mean "fetch"'],
      [[id, ['a', Column({ typeHandler: 'nope' })]], 'Wrong.a: The type handler "nope"'],
      [[id, ['a', ManyToOne(() => Stamped)]], 'Wrong.a: Its first argument'],
      [[id, ['a', ManyToOne(User)]], 'Wrong.a: Its first argument'],
      [[id, ['a', OneToMany(() => BlogPost)]], 'Wrong.a: @OneToMany needs'],
      [
        [id, ['a', OneToMany(() => BlogPost, { mappedBy: 'autor' })]],
        'Wrong.a: BlogPost has no relation "autor". Did you mean "author"',
      ],
      [[id, ['a', OneToMany(() => BlogPost, { mappedBy: 'tags' })]], 'Wrong.a: BlogPost.tags must be a @ManyToOne'],
      [[id, ['a', OneToMany(() => BlogPost, { mappedBy: 'author' })]], 'Wrong.a: BlogPost.author leads to User'],
      [[id, ['a', ManyToMany(() => Tag, { mappedBy: 'posts' })]], 'Wrong.a: Tag.posts has "mappedBy" too'],
    ])('%#', (decorators, message) =>
      expect(db.factory([], { entities: [entity(decorators)] })).rejects.toThrow(message),
    );
  },
  ['sqlite'],
);
