import { join } from 'node:path';
import { MapperManager } from '../../src';
import { folderWith } from '.';

export const select = (sql, id = 'q') => `<select id="${id}">${sql}</select>`;

/** A manager that has loaded `path` from a temporary folder with these files. */
export const load = async (files, path = '') => {
  const manager = new MapperManager();
  await manager.load(join(folderWith(files), path));
  return manager;
};
