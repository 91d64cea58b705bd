import { basename, dirname, relative, resolve } from 'node:path';
import type { Statement } from '../../mapper/model';
import { positionOf } from '../../support/place';
import type { SqlNode } from '../../template/nodes';

const MOST_LINES = 40;

/** The comment of a generated method: its SQL with the fragments put in, and a link to its line. */
export function statementDoc({ template, at }: Statement, out: string): string {
  const lines = textOf(template.nodes)
    // Marks of the template, and what JavaScript takes for the end of a line.
    .replace(/(?!\n)[\p{Cc}\u2028\u2029]/gu, ' ')
    .split('\n')
    .map((line) => line.replace(/ +/g, ' ').trim())
    .filter(Boolean);
  const shown = lines.length > MOST_LINES ? [...lines.slice(0, MOST_LINES), '…'] : lines;
  const { file, line } = positionOf(at);
  const path = relative(dirname(out), resolve(file)).split(/[\\/]/).map(encodeURIComponent).join('/');
  const link = `@see [${basename(file).replace(/[^\p{L}\p{N}_. -]/gu, '_')}:${line}](${path.startsWith('.') ? '' : './'}${path}#L${line})`;
  const body = ['```sql', ...shown.map(asCommentText), '```', asCommentText(link)];
  return ['/**', ...body.map((text) => ` * ${text}`), ' */'].join('\n');
}

/** It can end neither the comment nor the block of code. */
const asCommentText = (text: string): string => text.replaceAll('*/', '*\\/').replaceAll('```', '` ` `');

function textOf(nodes: readonly SqlNode[]): string {
  return nodes.map(textOfNode).join('');
}

function textOfNode(node: SqlNode): string {
  if (typeof node === 'string') return node;
  switch (node.kind) {
    case 'value':
      return `#{${node.slot.property}}`;
    case 'computed':
      return `#{${textOf(node.parts)}}`;
    case 'substitution':
      return `\${${node.formula.text}}`;
    case 'bind':
      return `\n-- ${node.name} = ${oneLine(node.value.text)}\n`;
    case 'trim':
      return ` ${textOf(node.prefix)} ${textOf(node.body)} ${textOf(node.suffix)} `;
    case 'loop':
      return ` ${textOf(node.open)}${oneLine(textOf(node.body))}${textOf(node.separator)} …${textOf(node.close)} `;
    case 'choice': {
      const lines = node.branches.map(({ test, body }) => {
        const condition = test ? `if ${oneLine(test.text)}` : 'otherwise';
        return `[${condition}: ${oneLine(textOf(body))}]`;
      });
      return `\n${lines.join('\n')}\n`;
    }
  }
}

const oneLine = (text: string): string => text.replace(/\s+/g, ' ').trim();
