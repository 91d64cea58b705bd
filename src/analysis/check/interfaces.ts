import type { Catalog } from '../../mapper/catalog';
import { qualify } from '../../mapper/documents';
import type { Statement } from '../../mapper/model';
import { suggest } from '../../support/suggest';
import { Arguments } from '../../template/scope';
import type { InterfaceMethod, MapperInterface } from '../mappers/interfaces';
import { rootNames } from '../mappers/paths';
import type { Findings } from '../findings';

/** Holds a hand-written interface against its statements. `statements` are those that compiled. */
export function checkInterface(
  mapper: MapperInterface,
  catalog: Catalog,
  statements: ReadonlyMap<string, Statement>,
  findings: Findings,
): void {
  const { namespace } = mapper;
  const ids = [...catalog.declarations.of('statement').values()];
  const names = ids
    .filter((declaration) => declaration.namespace === namespace)
    .map(({ element }) => element.attributes.id ?? '');
  if (names.length === 0) {
    return findings.add(
      'error',
      'interface',
      mapper.at,
      `${mapper.name} is used for the namespace "${namespace}", which has no statements.${suggest(namespace, new Set(ids.map((each) => each.namespace)))}`,
    );
  }
  for (const method of mapper.methods) {
    const id = qualify(namespace, method.name);
    const statement = statements.get(id);
    const problems = catalog.has(id)
      ? statement
        ? [returnProblem(mapper, method, statement), ...parameterProblems(mapper, method, statement)]
        : []
      : [`has no statement in "${namespace}".${suggest(method.name, names)}`];
    for (const problem of problems)
      if (problem) findings.add('error', 'interface', method.at, `${mapper.name}.${method.name} ${problem}`, id);
  }
}

function returnProblem(
  { specs, usedBare }: MapperInterface,
  { name, returns }: InterfaceMethod,
  statement: Statement,
): string | undefined {
  if (returns === 'not async') return 'must return a Promise.';
  if (returns === 'any') return undefined;
  const wanted = returns === 'count' || returns === 'void' ? 'one' : returns;
  if (statement.returns && statement.returns !== wanted)
    return `is typed as giving ${wanted}, but its statement says returns="${statement.returns}".`;
  const declared = specs?.[name]?.returns;
  if (declared && declared !== wanted) return `is typed as giving ${wanted}, but defineMapper says '${declared}'.`;
  if (statement.kind !== 'select')
    return declared || returns === 'count' || returns === 'void'
      ? undefined
      : `is typed as giving ${wanted}, but an <${statement.kind}> gives the number of rows.`;
  const undeclared = !statement.returns && (usedBare || (specs && !declared));
  return undeclared
    ? `is a select that nothing declares. Add returns="${wanted}" to it, or name it in defineMapper.`
    : undefined;
}

function parameterProblems(
  { specs, usedBare }: MapperInterface,
  { name, parameters }: InterfaceMethod,
  statement: Statement,
): string[] {
  const own = parameters.map((parameter) => parameter.name);
  const declared = specs?.[name]?.params ?? statement.params;
  if (declared && declared.length !== own.length && !(own.length === declared.length + 1 && own.at(-1) === 'options')) {
    return [`has ${own.length} parameters, but is declared with ${declared.length}: ${declared.join(', ')}.`];
  }
  if (declared?.some((each, at) => own.includes(each) && own[at] !== each))
    return [`takes (${own.join(', ')}), but is declared in the order (${declared.join(', ')}).`];

  // With no declaration anywhere, `tybatis generate --project` will take the names from the interface.
  const names = declared ?? (specs || usedBare ? [] : own);
  const lone = (declared ?? own).length === 1 ? parameters[0] : undefined;
  if (lone && !lone.properties) return [];
  const known = [...new Arguments(declared ?? own, names).byName.keys(), ...(lone?.properties ?? []), 'params'];
  const generated = statement.selectKey?.properties ?? [];
  const getters = (used: string): boolean =>
    known.some(
      (each) => /^(get|is)[A-Z]/.test(each) && each.replace(/^(get|is)/, '').toLowerCase() === used.toLowerCase(),
    );
  return rootNames(statement.template.nodes)
    .filter((used) => !known.includes(used) && !generated.includes(used) && !getters(used))
    .map((used) => {
      if (own.includes(used))
        return `has a parameter "${used}", but names are gone at run time. Add params="${own.join(',')}" to the statement, or name them in defineMapper.`;
      return `gives no "${used}", which its statement uses.${suggest(used, lone?.properties ?? declared ?? own)}`;
    });
}
