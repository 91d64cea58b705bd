import type { Connection, Driver } from '../driver/driver';
import type { Syntax } from '../sql/syntax';

/** The one connection on which mappers are analysed. */
export interface Database {
  readonly driver: Driver;
  readonly connection: Connection;
  readonly syntax: Syntax;
  close(): Promise<void>;
}

/** Does `work` for each item in turn. The command line shows meanwhile how far it is. */
export type Progress = <T>(label: string, items: readonly T[], work: (item: T) => Promise<void>) => Promise<void>;
