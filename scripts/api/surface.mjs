// Reads the public API from the built .d.ts files, with the compiler that editors use.
import { readFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import ts from 'typescript';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

/** Each entry point: its key in `exports`, the name it is imported by, and its declaration file. */
export const entries = Object.entries(manifest.exports)
  .filter(([, target]) => target.types)
  .map(([path, { types }]) => ({ path, specifier: manifest.name + path.slice(1), types }));

export const compilerOptions = {
  strict: true,
  module: ts.ModuleKind.Node16,
  target: ts.ScriptTarget.ES2022,
  lib: ['lib.es2023.d.ts', 'lib.esnext.disposable.d.ts'],
  types: ['node'],
  skipLibCheck: true,
  noEmit: true,
};

export const commentOf = (node) => ts.getJSDocCommentsAndTags(node).findLast(ts.isJSDoc);
export const tagsOf = (node) => commentOf(node)?.tags ?? [];

/** Names a declaration by its source file and what it is inside, as in `src/driver/pool.ts: PoolOptions.size`. */
export function describe(node) {
  const names = [];
  for (let at = node; !ts.isSourceFile(at); at = at.parent) {
    if (at.name) names.unshift(at.name.getText());
    else if (ts.isConstructorDeclaration(at)) names.unshift('constructor');
    else if (ts.isCallSignatureDeclaration(at)) names.unshift('(call)');
  }
  const file = relative('dist', node.getSourceFile().fileName).replace(/\.d\.ts$/, '.ts');
  return `src/${file}: ${names.join('.')}`;
}

const isOurs = (node) => !relative('dist', node.getSourceFile().fileName).startsWith('..');
const hasModifier = (node, flag) => (ts.getCombinedModifierFlags(node) & flag) !== 0;
const isMember = (node) => ts.isTypeElement(node) || ts.isClassElement(node) || ts.isEnumMember(node);
const isPrivate = (node) =>
  hasModifier(node, ts.ModifierFlags.Private) || (node.name && ts.isPrivateIdentifier(node.name));

/**
 * The one kind of type that a public signature may name without exporting it. An alias that its own file keeps to
 * itself is written out in place when a user's compiler has to name it, so nobody needs to import it.
 */
function isInlineHelper(node) {
  return (
    ts.isTypeAliasDeclaration(node) &&
    !hasModifier(node, ts.ModifierFlags.Export) &&
    tagsOf(node).some((tag) => tag.tagName.text === 'inline')
  );
}

/** The name by which a node refers to another declaration, if it does. */
function referenceIn(node) {
  if (ts.isTypeReferenceNode(node)) return node.typeName;
  if (ts.isExpressionWithTypeArguments(node)) return node.expression;
  if (ts.isTypeQueryNode(node)) return node.exprName;
  if (ts.isImportTypeNode(node)) return node.qualifier;
  return undefined;
}

/**
 * Gives `exports`, the entry point of each exported name; `items`, every declaration and member that a user can meet;
 * and `forgotten`, each type that those name but no entry point exports, with an item that names it.
 */
export function readSurface() {
  const program = ts.createProgram(
    entries.map(({ types }) => resolve(types)),
    compilerOptions,
  );
  const checker = program.getTypeChecker();
  const declarationsOf = (symbol) =>
    (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol).declarations ?? [];

  const exports = new Map();
  const exported = new Set();
  for (const { specifier, types } of entries) {
    const module = checker.getSymbolAtLocation(program.getSourceFile(resolve(types)));
    for (const symbol of checker.getExportsOfModule(module)) {
      exports.set(symbol.name, specifier);
      for (const declaration of declarationsOf(symbol)) exported.add(declaration);
    }
  }

  const items = new Set();
  const forgotten = new Map();

  function addItem(node) {
    if (items.has(node)) return;
    items.add(node);
    ts.forEachChild(node, (child) => visit(child, node));
  }

  function follow(reference, item) {
    const symbol = checker.getSymbolAtLocation(reference);
    for (const declaration of symbol ? declarationsOf(symbol) : []) {
      if (!isOurs(declaration) || exported.has(declaration)) continue;
      if (ts.isTypeParameterDeclaration(declaration) || ts.isParameter(declaration)) continue;
      if (isInlineHelper(declaration)) addItem(declaration);
      else forgotten.set(declaration, item);
    }
  }

  function visit(node, item) {
    if (isMember(node) && isPrivate(node)) return;
    if (isMember(node) && !isInPattern(node)) return addItem(node);
    const reference = referenceIn(node);
    if (reference) follow(reference, item);
    ts.forEachChild(node, (child) => visit(child, item));
  }

  for (const declaration of exported) addItem(declaration);
  return { exports, items: [...items], forgotten };
}

/** Whether a node is in the `B` of an `A extends B ? … : …`, which is only matched against and never met by a user. */
function isInPattern(node) {
  return ts.findAncestor(
    node,
    (at) => at.parent && ts.isConditionalTypeNode(at.parent) && at.parent.extendsType === at,
  );
}
