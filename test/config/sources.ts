import { join } from 'node:path';
import { factoryOn, folderWith } from '../support';

/** The text of a mybatis-config.xml. */
export const configuration = (body) =>
  `<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE configuration PUBLIC "-//mybatis.org//DTD Config 3.0//EN" "https://mybatis.org/dtd/mybatis-3-config.dtd">\n<configuration>${body}</configuration>`;

/** A factory that is configured by the first of these files. */
export const open = (files, options = {}) =>
  factoryOn(undefined, [], { mappers: undefined, config: join(folderWith(files), Object.keys(files)[0]), ...options });

/** The address of the test database, in parts. */
export const parts = (db) => {
  const { hostname, port, username, password, pathname } = new URL(db.url);
  return db.name === 'sqlite'
    ? { driver: 'sqlite', database: pathname }
    : {
        driver: db.name,
        host: hostname,
        port: Number(port) || db.pick({ mysql: 3306, other: 5432 }),
        user: username,
        password,
        database: pathname.slice(1),
      };
};
