import 'reflect-metadata';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { defineMapper } from '../../src';
import { Mapper, SelectMany } from '../../src/decorators';
import {
  getMapperToken,
  getSessionFactoryToken,
  InjectMapper,
  InjectSessionFactory,
  TybatisModule,
} from '../../src/nest';
import { eachDatabase, expectFailure, failure, managerOf } from '../support';

const XML = `<insert id="add">insert into note values (#{body})</insert>
  <select id="all" resultType="string" returns="many">select body from note order by body</select>`;
const Notes = defineMapper('m', { add: {}, all: 'many' });
const inMemory = () => ({ url: 'sqlite::memory:', mappers: managerOf(XML) });

@Mapper('bodies')
class Bodies {
  @SelectMany('select body from note', { resultType: 'string' })
  all;
}

function moduleOf(metadata) {
  class TestModule {}
  Module(metadata)(TestModule);
  return TestModule;
}

const apps = [];
afterEach(() => Promise.all(apps.splice(0).map((app) => app.close())));

async function start(metadata) {
  const app = await NestFactory.createApplicationContext(moduleOf(metadata), { logger: false, abortOnError: false });
  apps.push(app);
  return app;
}

/** A service whose constructor's parameters have these decorators. */
function serviceWith(...decorators) {
  class Service {
    given;
    constructor(...given) {
      this.given = given;
    }
  }
  decorators.forEach((decorate, index) => decorate(Service, undefined, index));
  return Service;
}

eachDatabase('TybatisModule', (db) => {
  beforeEach(() => db.tables({ note: 'body varchar(20)' }));
  const options = () => ({ url: db.url, mappers: managerOf(XML) });

  test('a feature module gets each kind of mapper, and they join a transaction', async () => {
    const Service = serviceWith(InjectSessionFactory(), InjectMapper(Notes), InjectMapper('m'), InjectMapper(Bodies));
    const feature = moduleOf({ imports: [TybatisModule.forFeature([Notes, 'm', Bodies])], providers: [Service] });
    const app = await start({ imports: [TybatisModule.forRoot(options()), feature] });
    const [factory, defined, named, decorated] = app.get(Service).given;
    await defined.add({ body: 'kept' });
    const undone = factory.transaction(async () => {
      await named.add({ body: 'undone' });
      throw new Error('No.');
    });
    await expect(undone).rejects.toThrow('No.');
    expect([await defined.all(), await named.all(), await decorated.all()]).toEqual([['kept'], ['kept'], ['kept']]);
    expect(app.get(Bodies)).toBe(decorated);
  });

  test('one mapper serves two databases, one of them configured by a provider', async () => {
    const config = moduleOf({ providers: [{ provide: 'options', useValue: options() }], exports: ['options'] });
    const app = await start({
      imports: [
        TybatisModule.forRoot(inMemory()),
        TybatisModule.forRootAsync({
          name: 'archive',
          imports: [config],
          inject: ['options'],
          useFactory: async (given) => given,
        }),
        TybatisModule.forFeature([Notes]),
        TybatisModule.forFeature([Notes], 'archive'),
      ],
    });
    await app.get(getSessionFactoryToken()).runScript('create table note (body text)');
    await app.get(getMapperToken(Notes)).add({ body: 'new' });
    await app.get(getMapperToken(Notes, 'archive')).add({ body: 'old' });
    expect([await app.get(getMapperToken(Notes)).all(), await db.column('select body from note')]).toEqual([
      ['new'],
      ['old'],
    ]);
  });

  test("the factory closes at shutdown, after the application's own hooks", async () => {
    const lastWords = {
      provide: 'last words',
      inject: [getMapperToken(Notes)],
      useFactory: (notes) => ({ onApplicationShutdown: () => notes.add({ body: 'bye' }) }),
    };
    const feature = moduleOf({ imports: [TybatisModule.forFeature([Notes])], providers: [lastWords] });
    const app = await start({ imports: [feature, TybatisModule.forRoot(options())] });
    const notes = app.get(getMapperToken(Notes));
    await apps.pop().close();
    expect(await db.column('select body from note')).toEqual(['bye']);
    expect((await failure(notes.all())).message).toContain('closed');
  });
});

test('mistakes are named', async () => {
  const twins = [TybatisModule.forRoot(inMemory()), TybatisModule.forRoot(inMemory())];
  await expectFailure(start({ imports: twins }), 'INVALID_OPTION', 'two databases called "default"');
  const lateName = TybatisModule.forRootAsync({ useFactory: () => ({ ...inMemory(), name: 'late' }) });
  await expectFailure(start({ imports: [lateName] }), 'INVALID_OPTION', 'forRootAsync itself');
  await expectFailure(() => TybatisModule.forRootAsync({}), 'INVALID_OPTION', 'useFactory');
  await expectFailure(() => TybatisModule.forFeature(Notes), 'INVALID_CALL', 'a list');
  await expectFailure(() => InjectMapper(undefined), 'INVALID_CALL', 'import each other');
  await expect(start({ imports: [TybatisModule.forFeature([Notes], 'absent')] })).rejects.toThrow('database "absent"');
});
