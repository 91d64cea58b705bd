import { distance } from 'fastest-levenshtein';
import type { Catalog } from '../../mapper/catalog';
import type { Documents } from '../../mapper/documents';
import type { Statement } from '../../mapper/model';
import { placeOfText } from '../../support/place';
import { nearest, suggest } from '../../support/suggest';
import { type SqlNode, visit } from '../../template/nodes';
import { elementsOf, type XmlElement } from '../../xml/element';
import { formulasOf, type Path, pathsIn, resolvePath, walk } from '../mappers/paths';
import { type Findings, RULES } from '../findings';
import { silencesIn } from '../silence';
import { overridesOf } from '../types/statement-overrides';
import { checkCharacters } from './characters';
import { checkKeyProperty, checkParams } from './declared-names';
import { isExampleText, isGeneratedFragment, takesExample } from './generator-idiom';
import { checkFilters } from './lost-filters';
import { checkResultMaps } from './result-maps';

/** What can be told from one statement, with no database. */
export function lintStatement(statement: Statement, catalog: Catalog, findings: Findings): void {
  unguardedSubstitutions(statement, findings);
  misspeltNames(statement, findings);
  faultyExpressions(statement, findings);
  checkParams(statement, findings);
  // Reading them reports what is wrong with them.
  overridesOf(statement, catalog, findings);
  checkKeyProperty(statement, catalog, findings);
  checkCharacters(statement, catalog, findings);
  // An Example with no criteria means every row. The WHERE guard still stands before that call.
  if (!takesExample(statement)) checkFilters(statement, catalog, findings);
  checkResultMaps(statement, catalog, findings);
  if (statement.selectKey) lintStatement(statement.selectKey.statement, catalog, findings);
}

/** Only under `lenientExpressions` does such a statement load. */
function faultyExpressions({ id, template }: Statement, findings: Findings): void {
  walk(template.nodes, (node) => {
    for (const { fault, at } of formulasOf(node)) if (fault) findings.add('warning', 'load', at(), fault.reason, id);
  });
}

function unguardedSubstitutions(statement: Statement, findings: Findings): void {
  const { id, template } = statement;
  const inPlaceholder = new Set<SqlNode>();
  visit(
    template.nodes,
    (node) =>
      typeof node !== 'string' && node.kind === 'computed' && node.parts.forEach((part) => inPlaceholder.add(part)),
  );
  walk(template.nodes, (node) => {
    if (
      node.kind !== 'substitution' ||
      node.allow ||
      node.identifier ||
      inPlaceholder.has(node) ||
      isExampleText(node, statement) ||
      node.formula.text === '_databaseId'
    )
      return;
    const { text } = node.formula;
    findings.add(
      'warning',
      'unguarded-substitution',
      node.formula.at(),
      `\${${text}} puts the caller's text into the SQL. Bind it with #{…}, or guard it with allow=a|b or as=identifier.`,
      id,
    );
  });
}

/** A name that is only ever tested, beside a nearly equal one that the branch binds and nothing tests. */
function misspeltNames({ id, template }: Statement, findings: Findings): void {
  const tested = new Map<string, { at: () => ReturnType<typeof placeOfText>; test: unknown }>();
  const used = new Map<string, Set<unknown>>();
  const use = (path: Path | undefined, guards: readonly unknown[]): void =>
    path?.forEach((_, end) =>
      used.set(
        path.slice(0, end + 1).join('.'),
        new Set([...(used.get(path.slice(0, end + 1).join('.')) ?? []), ...guards]),
      ),
    );
  walk(template.nodes, (node, { aliases, guards }) => {
    if (node.kind === 'value')
      use(
        resolvePath(
          node.slot.path.map(({ name }) => name),
          aliases,
        ),
        guards,
      );
    for (const formula of formulasOf(node)) {
      for (const path of pathsIn(formula.expression, aliases)) {
        if (node.kind !== 'choice') use(path, guards);
        else
          path.forEach((name, end) =>
            tested.set(path.slice(0, end + 1).join('.'), { test: formula, at: () => placeOfText(formula.at(), name) }),
          );
      }
    }
  });
  for (const [name, { test, at }] of tested) {
    const candidates = [...used]
      .filter(
        ([other, guards]) =>
          guards.has(test) && !tested.has(other) && other.split('.').length === name.split('.').length,
      )
      .map(([other]) => other);
    const meant = used.has(name) ? undefined : nearest(name, candidates);
    const [own, other] = [name, meant ?? ''].map((text) => text.toLowerCase().replaceAll('_', ''));
    const alike = distance(own, other) <= 1 || [...own].sort().join() === [...other].sort().join();
    if (meant && alike && own.length > 2)
      findings.add(
        'warning',
        'misspelt-name',
        at(),
        `"${name}" is tested, but the branch uses "${meant}". Is one of them misspelt?`,
        id,
      );
  }
}

/** `used` comes from the statements that compiled. Those that did not, or are for another database, are taken at their word. */
export function lintFragments(
  catalog: Catalog,
  documents: Documents,
  used: ReadonlySet<string>,
  findings: Findings,
): void {
  const mentioned = new Set<string>();
  const note = (element: XmlElement, namespace: string): void => {
    const { refid } = element.attributes;
    if (refid !== undefined) mentioned.add(refid).add(`${namespace}.${refid}`);
    for (const child of elementsOf(element)) note(child, namespace);
  };
  for (const root of documents.all()) note(root, root.attributes.namespace ?? '');
  for (const { id, element } of catalog.declarations.of('sql').values()) {
    if (!used.has(id) && !mentioned.has(id) && !isGeneratedFragment(id))
      findings.add('warning', 'unused-fragment', element.at, `The fragment "${id}" is never included.`);
  }
}

/** A comment that names no rule would silence nothing, and say nothing of it. */
export function lintSilences(documents: Documents, findings: Findings): void {
  for (const { rules, at } of documents.all().flatMap((root) => silencesIn(root.at.source))) {
    for (const rule of rules.filter((each) => !(RULES as readonly string[]).includes(each)))
      findings.add('warning', 'load', at, `There is no rule "${rule}" to ignore.${suggest(rule, RULES)}`);
  }
}
