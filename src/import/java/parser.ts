import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Language, type Node, Parser } from 'web-tree-sitter';
import type { Findings } from '../findings';
import { declarationsIn } from './declarations';
import type { TypeDeclaration } from './syntax';

/** The build copies it here, so that installing tybatis runs no script of the grammar's package. */
const GRAMMAR = join(__dirname, 'tree-sitter-java.wasm');

export class JavaParser {
  private constructor(private readonly parser: Parser) {}

  static async load(): Promise<JavaParser> {
    await Parser.init();
    return new JavaParser(new Parser().setLanguage(await Language.load(readFileSync(GRAMMAR))));
  }

  /** A file that does not parse is reported, and gives no types. Half of a class would be silently wrong. */
  parse(file: string, text: string, findings: Findings): TypeDeclaration[] {
    const tree = this.parser.parse(text);
    try {
      if (tree && !tree.rootNode.hasError) return declarationsIn(tree.rootNode, file, text);
      const line = tree ? firstError(tree.rootNode).startPosition.row + 1 : 1;
      findings.add('unread', { file, line }, 'This file does not parse as Java here, so its types are left out.');
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      findings.add('unread', { file, line: 1 }, 'This file is nested too deeply, so its types are left out.');
    } finally {
      tree?.delete();
    }
    return [];
  }
}

function firstError(root: Node): Node {
  let node = root;
  for (let inner; (inner = node.children.find((child) => child.hasError || child.isMissing));) node = inner;
  return node;
}
