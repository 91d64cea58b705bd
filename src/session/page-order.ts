import type { BoundCall } from '../bind/call';
import { execute } from '../execute/execute';
import { throughPlugins } from '../execute/plugins';
import { looseName } from '../expression/members';
import { describeStatement } from '../mapper/model';
import type { PageRequest } from '../read/page-request';
import { type Edit, Rewriter } from '../read/rewrite';
import { outlineOf } from '../sql/outline/outline';
import { TybatisError } from '../support/errors';
import { suggest } from '../support/suggest';
import type { Channel } from '../transaction/channel';

/** Which page `paged` gives, and in which order. */
export interface OrderedPageRequest extends PageRequest {
  /**
   * Properties or columns of the result, each with `asc` or `desc`, as in `'price desc, name'`. They come before the
   * select's own order. The text never becomes SQL, so it may come from a user.
   * @defaultValue The select's own order.
   */
  orderBy?: string;
}

export interface OrderTerm {
  readonly name: string;
  readonly descending: boolean;
}

const TERM = /^([\p{L}\p{N}_$.]+)(?:\s+(asc|desc))?$/iu;
const MAX_ORDER_LENGTH = 1000;

export function parseOrder(orderBy: unknown): OrderTerm[] {
  if (orderBy === undefined || orderBy === '') return [];
  const refuse = (): never => {
    throw new TybatisError(
      'INVALID_OPTION',
      `orderBy must be names, each with asc or desc, as in 'price desc, name', in at most ${MAX_ORDER_LENGTH} characters.`,
    );
  };
  if (typeof orderBy !== 'string' || orderBy.length > MAX_ORDER_LENGTH) return refuse();
  return orderBy.split(',').map((written) => {
    const [, name, direction] = TERM.exec(written.trim()) ?? refuse();
    return { name, descending: direction?.toLowerCase() === 'desc' };
  });
}

/** The call, ordered by these terms first. Only the positions of columns are written into its SQL. */
export async function inOrder(channel: Channel, call: BoundCall, terms: readonly OrderTerm[]): Promise<BoundCall> {
  const rewriter = Rewriter.of(call);
  if (!rewriter || rewriter.layout.limit || rewriter.layout.offset) throw cannotOrder(call);
  const labels = await labelsOf(channel, call, rewriter);
  const positions = terms.map(
    ({ name, descending }) => `${positionOf(name, labels, call)}${descending ? ' desc' : ''}`,
  );
  return { ...call, ...rewriter.query(rewriter.edited([orderEdit(call, rewriter, positions.join(', '))])) };
}

function cannotOrder({ statement }: BoundCall): TybatisError {
  return new TybatisError(
    'INVALID_CALL',
    `${describeStatement(statement)} cannot take an orderBy, since it is not one plain select with no LIMIT of its own.`,
  );
}

function orderEdit(call: BoundCall, { text, layout }: Rewriter, order: string): Edit {
  const { statements, tokens } = outlineOf(text.sql, text.syntax);
  const [query] = statements;
  const isInBrackets = query.kind === 'query' && query.terms.length === 1 && query.terms[0].kind === 'bracket';
  if (query.kind !== 'query' || isInBrackets) throw cannotOrder(call);
  if (!query.orderBy) return { ...layout.limitRange, replacement: [` order by ${order} `] };
  const { start } = tokens[query.orderBy.body.start];
  return { from: start, to: start, replacement: [` ${order}, `] };
}

/** Asks the database, since only it knows what `*` stands for. */
async function labelsOf(channel: Channel, call: BoundCall, rewriter: Rewriter): Promise<string[]> {
  channel.expectSeveralStatements();
  let labels: string[] = [];
  const withoutRows = { ...call, ...rewriter.cut({ offset: 0, limit: 0 }) };
  await throughPlugins(channel.engine.plugins, withoutRows, async (changed) => {
    const { sets } = await execute(channel, changed, changed);
    labels = sets[0].columns.map(({ name }) => name);
    return [];
  });
  return labels;
}

function positionOf(name: string, labels: readonly string[], { statement }: BoundCall): number {
  const [{ args, mappings }] = statement.resultMaps;
  const mapping = [...args, ...mappings].find(
    ({ property, nested, select }) => property === name && !nested && !select,
  );
  const wanted = mapping?.column ?? name;
  const exact = labels.findIndex((label) => label.toLowerCase() === wanted.toLowerCase());
  const index = exact === -1 ? labels.findIndex((label) => looseName(label) === looseName(wanted)) : exact;
  if (index !== -1) return index + 1;
  throw new TybatisError(
    'INVALID_OPTION',
    `orderBy names "${name}", which is no property or column that ${statement.id} selects.${suggest(name, labels)}`,
  );
}
