import { type LostFilter, lostFilterOf, WORST_FIRST } from '../../bind/lost-filter';
import type { Catalog } from '../../mapper/catalog';
import type { Statement } from '../../mapper/model';
import { joinParts } from '../../sql/dialect';
import { sqlText } from '../../sql/sql-text';
import { type Branch, childrenOf, type LoopNode, type SqlNode } from '../../template/nodes';
import type { Decision } from '../../template/scope';
import { type DecidingNode, writeShape } from '../../template/write';
import type { Findings } from '../findings';

const FINDINGS: Record<LostFilter, string> = {
  where: 'can come out empty, and the call is then refused. Add a condition that is always there.',
  conditions: 'can be left with only a constant such as 1 = 1, and then changes every row. Use <where>.',
  list: 'loses a condition when the list of a <foreach> is empty. Write in (#{list}).',
};

/** Writes the barest forms of a statement, and has the WHERE guard judge each. */
export function checkFilters(statement: Statement, { settings, syntax }: Catalog, findings: Findings): void {
  const { id, at, template } = statement;
  if (settings.allowFullTable || !mentionsChange(template.nodes)) return;
  const losses = waysInto(template.nodes, new Set()).map((way) => {
    const shape = writeShape(template.nodes, { syntax, decide: (node) => barestDecision(node, way) });
    return lostFilterOf(shape, sqlText(joinParts(shape.parts, syntax.dialect), syntax));
  });
  const worst = WORST_FIRST.find((loss) => losses.includes(loss));
  if (!worst) return;
  const severity = worst === 'where' || settings.strict ? 'error' : 'warning';
  findings.add(severity, 'vanishing-where', at, `The WHERE of ${id} ${FINDINGS[worst]}`, id);
}

function mentionsChange(nodes: readonly SqlNode[]): boolean {
  return nodes.some((node) =>
    typeof node === 'string' ? /\b(update|delete)\b/i.test(node) : mentionsChange(childrenOf(node)),
  );
}

/** The branches and loops that have to be entered to reach a place. */
type Way = ReadonlySet<Branch | LoopNode>;

/** The way to these nodes, and to each branch and loop in them. */
function waysInto(nodes: readonly SqlNode[], way: Way): Way[] {
  const enter = (node: Branch | LoopNode): Way[] => waysInto(node.body, new Set([...way, node]));
  const inner = nodes.flatMap((node): Way[] => {
    if (typeof node === 'string') return [];
    if (node.kind === 'choice') return node.branches.flatMap(enter);
    if (node.kind === 'loop') return enter(node);
    return node.kind === 'trim' ? waysInto(node.body, way).slice(1) : [];
  });
  return [way, ...inner];
}

function barestDecision(node: DecidingNode, way: Way): Decision {
  switch (node.kind) {
    case 'choice': {
      const entered = node.branches.findIndex((branch) => way.has(branch));
      return entered === -1 ? node.branches.findIndex(({ test }) => !test) : entered;
    }
    case 'loop':
      return way.has(node) || isTestedFirst(node, way) ? 1 : 0;
    case 'substitution':
      if (node.allow) return node.allow.includes('') ? '' : node.allow[0];
      return node.identifier ? 'name' : '';
    case 'computed':
      return 'value';
    case 'value':
      return 1;
  }
}

/** A loop inside `<if test="ids.size() > 0">` is not empty. */
function isTestedFirst({ collection }: LoopNode, way: Way): boolean {
  const asksForSize = (test: string): boolean => test.includes(collection.text) && /size|length|empty/i.test(test);
  return [...way].some((node) => 'test' in node && asksForSize(node.test?.text ?? ''));
}
