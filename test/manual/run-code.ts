import { inspect } from 'node:util';
import ts from 'typescript';

const AsyncFunction = (async () => {}).constructor;
const withoutSpace = (text) => text.replace(/\s/g, '');

/** What the comment after a statement says of it: `// → value`, where … stands for anything, or `// throws CODE`. */
const claims = {
  gives(value, claim) {
    const literal = /^[[{].*[\]}]|^\S+/.exec(claim)[0];
    const parts = withoutSpace(literal).split('…');
    const pattern = parts.map((part) => part.replace(/\W/g, '\\$&')).join('.*');
    expect(withoutSpace(inspect(value, { depth: null }))).toMatch(new RegExp(`^${pattern}$`));
  },
  throws: (work, code) => expect(work()).rejects.toMatchObject({ code }),
};

function namesDeclaredBy(statement) {
  if (ts.isClassDeclaration(statement)) return [statement.name.text];
  if (!ts.isVariableStatement(statement)) return [];
  const namesIn = ({ name }) => (ts.isIdentifier(name) ? [name.text] : name.elements.flatMap(namesIn));
  return statement.declarationList.declarations.flatMap(namesIn);
}

/** The sample with a check for each claim. It exports what it declares. */
function withChecks(code) {
  const { statements } = ts.createSourceFile('sample.ts', code, ts.ScriptTarget.Latest, true);
  return statements
    .map((statement, at) => {
      const comment = code.slice(statement.end, statements[at + 1]?.getStart());
      const [, value] = /\/\/ → (.*)/.exec(comment) ?? [];
      const [, errorCode] = /\/\/ throws ([A-Z_]+)/.exec(comment) ?? [];
      if (errorCode) return `await claims.throws(async () => { ${statement.getText()} }, '${errorCode}');`;
      const check = (expression) => `claims.gives(${expression}, ${JSON.stringify(value)});`;
      if (value && ts.isExpressionStatement(statement)) return check(statement.expression.getText());
      const names = namesDeclaredBy(statement);
      return `${statement.getText()}\nObject.assign(exports, { ${names} });${value ? check(names[0]) : ''}`;
    })
    .join('\n');
}

/** Runs a TypeScript sample in which the names of `given` are in scope. It gives what the sample declares. */
export async function runCode(code, given, { experimentalDecorators = false } = {}) {
  const { outputText, diagnostics } = ts.transpileModule(withChecks(code), {
    compilerOptions: { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.CommonJS, experimentalDecorators },
    reportDiagnostics: true,
  });
  expect(diagnostics.map(({ messageText }) => messageText)).toEqual([]);
  const scope = { ...given, claims, exports: {} };
  const returned = await AsyncFunction(...Object.keys(scope), `{ ${outputText} }`)(...Object.values(scope));
  return { ...scope.exports, returned };
}
