import type { Catalog } from '../../mapper/catalog';
import type { Statement } from '../../mapper/model';
import { RegionScanner } from '../../sql/regions';
import { type Place, placeOfText } from '../../support/place';
import { visit } from '../../template/nodes';
import type { Findings } from '../findings';

/** Word processors and web pages put these where a space was meant. SQL takes them for letters. */
const ODD_SPACE = /[\u00a0\u2000-\u200b\u202f\u205f\u3000\ufeff]/;

/** Finds a no-break space, or another that only looks like one, outside literals and comments. */
export function checkCharacters({ id, at, template }: Statement, { syntax }: Catalog, findings: Findings): void {
  const scanner = new RegionScanner(syntax);
  visit(template.nodes, (node) => {
    if (typeof node !== 'string') return;
    scanner.feed(node, (kind, text) => {
      const found = kind === 'code' ? ODD_SPACE.exec(text) : null;
      if (!found) return;
      const code = found[0].charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
      const message = `The SQL of ${id} has a no-break or other odd space (U+${code}), which the database does not take for a space.`;
      findings.add('error', 'odd-space', placeOfCharacter(at, text, found.index), message, id);
    });
  });
}

/** The character is looked for with its neighbours, since a literal before it may hold the same one. It may be in a fragment above. */
function placeOfCharacter(statement: Place, text: string, index: number): Place {
  const { source } = statement;
  const from = Math.max(0, index - 3);
  for (const start of [statement.offset, 0]) {
    const offset = source.text.indexOf(text.slice(from, index + 3), start);
    if (offset !== -1) return { source, offset: offset + index - from };
  }
  return placeOfText(statement, text[index]);
}
