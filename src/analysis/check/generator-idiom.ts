import type { Statement } from '../../mapper/model';
import { type SubstitutionNode, visit } from '../../template/nodes';

// MyBatis Generator writes the same "Example" statements for every table. Their texts come from the generated Example
// class and not from a user, and their findings would be the same for each table.

const OWN_TEXTS = /^(criterion\.condition|(example\.)?orderByClause)$/;
const OWN_FRAGMENTS = /(^|\.)((Update_By_)?Example_Where_Clause|(Base|Blob)_Column_List)$/;

/** Whether it has the loop over an Example's criteria. */
export function takesExample({ template }: Statement): boolean {
  let found = false;
  visit(template.nodes, (node) => {
    found ||=
      typeof node !== 'string' && node.kind === 'loop' && /^(example\.)?oredCriteria$/.test(node.collection.text);
  });
  return found;
}

export function isExampleText({ formula }: SubstitutionNode, statement: Statement): boolean {
  return OWN_TEXTS.test(formula.text) && takesExample(statement);
}

export const isGeneratedFragment = (id: string): boolean => OWN_FRAGMENTS.test(id);
