import {
  CHANGING_FUNCTIONS,
  CLOCK_WORDS,
  LOCAL_FUNCTIONS,
  POSTGRES_GRAMMAR_CALLS,
  POSTGRES_SETTING_READERS,
} from '../../sql/function-names';
import { BuiltInFunctions } from '../../sql/functions';
import type { Syntax } from '../../sql/syntax';
import type { Ask } from './catalog';

/**
 * The least predictable of each name's overloads: immutable, stable or volatile. A name is left out if any function
 * that has it comes from neither PostgreSQL nor an extension, since a user's IMMUTABLE is only a claim.
 */
const SHIPPED_FUNCTIONS = `
  select p.proname, max(p.provolatile::text), bool_or(p.proretset)
  from pg_proc p
  left join pg_depend d on d.classid = 'pg_proc'::regclass and d.objid = p.oid and d.deptype = 'e'
  where p.pronamespace <> 'information_schema'::regnamespace
  group by p.proname
  having bool_and(p.pronamespace = 'pg_catalog'::regnamespace or d.objid is not null)`;

export async function readPostgresSyntax(ask: Ask): Promise<Syntax> {
  const pure = [...POSTGRES_GRAMMAR_CALLS];
  const others = [...CLOCK_WORDS];
  const shipped = (await ask(SHIPPED_FUNCTIONS, [])) as [name: string, volatility: string, givesRows: boolean][];
  for (const [name, volatility] of shipped) {
    if (volatility === 'i' || (volatility === 's' && POSTGRES_SETTING_READERS.has(name))) pure.push(name);
    else if (volatility === 's' || CHANGING_FUNCTIONS.has(name) || LOCAL_FUNCTIONS.has(name)) others.push(name);
  }
  const functions = new BuiltInFunctions(pure, others);
  for (const [name, , givesRows] of shipped) if (givesRows) functions.markAsGivingRows(name);
  const [[standardStrings]] = await ask("select current_setting('standard_conforming_strings')", []);
  return {
    dialect: 'postgresql',
    ansiQuotes: true,
    backslashEscapes: standardStrings === 'off',
    functions,
  };
}
