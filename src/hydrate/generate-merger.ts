import { CAN_GENERATE_CODE } from '../support/codegen';
import type { Row } from '../values/column';
import type { Join, Plan } from './plan';
import { Built, Siblings } from './siblings';

/** The general way of assembling, which does all that a merger does not know. */
interface General {
  add(row: Row): void;
  warnOfReplaced(join: Join): void;
  warnOfMerged(plan: Plan): void;
}

type Merger = (rows: readonly Row[], roots: Siblings, objects: unknown[], general: General) => void;

const mergers = new WeakMap<Plan, Merger | undefined>();

/** For a plain tree of joins, a loop in which each level has its own call sites. */
export function mergerFor(root: Plan): Merger | undefined {
  if (!mergers.has(root)) mergers.set(root, CAN_GENERATE_CODE && isPlainTree(root) ? generate(root) : undefined);
  return mergers.get(root);
}

function isPlainTree(plan: Plan | undefined): boolean {
  if (!plan || plan.cases || plan.args || plan.isValue || plan.map.identity || plan.links.length > 0) return false;
  return (
    plan.valueIndexes.includes(plan.keyIndexes[0]) &&
    plan.joins.every(
      (join) => join.path.length === 1 && join.path[0] !== '__proto__' && !join.notNull && isPlainTree(join.plan()),
    )
  );
}

/** It takes the rows in which every level has a key. Names enter the code only as JSON strings. */
function generate(root: Plan): Merger {
  const plans: Plan[] = [];

  function level(plan: Plan, siblings: string, attach: string): string {
    const id = plans.push(plan) - 1;
    const cell = `row[${plan.keyIndexes[0]}]`;
    const names = plan.joins.map(({ path }) => JSON.stringify(path[0]));
    const lists = plan.joins.map(({ mapping }, at) => `new Siblings(${mapping.many ? `object[${names[at]}]` : ''})`);
    const children = plan.joins.map((join, at) => {
      const own = `built${id}.children[${at}]`;
      const attachChild = join.mapping.many
        ? `${own}.list.push(object);`
        : `if (!isNew${id}) general.warnOfReplaced(plan${id}.joins[${at}]); built${id}.object[${names[at]}] = object;`;
      return level(join.plan() as Plan, own, attachChild);
    });
    return `
      const key${id} = ${plan.keyIndexes.length === 1 ? `typeof ${cell} !== "object" ? ${cell} :` : ''} plan${id}.keyOf(row);
      let built${id} = ${siblings}.find(key${id});
      const isNew${id} = built${id} === undefined;
      if (isNew${id}) {
        const object = plan${id}.create(row);
        ${siblings}.add(key${id}, (built${id} = new Built(object, plan${id}, ${lists.length > 0 ? `[${lists.join()}]` : 'undefined'})));
        ${attach}
      } ${plan.mergesBlindly ? `else general.warnOfMerged(plan${id});` : ''}
      ${children.join('')}`;
  }

  const body = level(root, 'roots', 'objects.push(object);');
  const source = `"use strict"; const [${plans.map((_, id) => `plan${id}`).join()}] = plans;
    return (rows, roots, objects, general) => {
      for (let at = 0; at < rows.length; at++) {
        const row = rows[at];
        if (${plans.map(({ keyIndexes }) => `row[${keyIndexes[0]}] === null`).join(' || ')}) general.add(row);
        else { ${body} }
      }
    };`;
  return new Function('plans', 'Built', 'Siblings', source)(plans, Built, Siblings) as Merger;
}
