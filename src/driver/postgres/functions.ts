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
  select p.proname, max(p.provolatile::text)
  from pg_proc p
  left join pg_depend d on d.classid = 'pg_proc'::regclass and d.objid = p.oid and d.deptype = 'e'
  where p.pronamespace <> 'information_schema'::regnamespace
  group by p.proname
  having bool_and(p.pronamespace = 'pg_catalog'::regnamespace or d.objid is not null)`;

export async function readPostgresSyntax(ask: Ask): Promise<Syntax> {
  const pure = [...POSTGRES_GRAMMAR_CALLS];
  const others = [...CLOCK_WORDS];
  for (const [name, volatility] of (await ask(SHIPPED_FUNCTIONS, [])) as [string, string][]) {
    if (volatility === 'i' || (volatility === 's' && POSTGRES_SETTING_READERS.has(name))) pure.push(name);
    else if (volatility === 's' || CHANGING_FUNCTIONS.has(name) || LOCAL_FUNCTIONS.has(name)) others.push(name);
  }
  const [[standardStrings]] = await ask("select current_setting('standard_conforming_strings')", []);
  return {
    dialect: 'postgresql',
    ansiQuotes: true,
    backslashEscapes: standardStrings === 'off',
    functions: new BuiltInFunctions(pure, others),
  };
}
