// Type-checks each @example of the public API against the built package, as a module of its own.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import ts from 'typescript';
import { compilerOptions, describe, tagsOf } from './surface.mjs';

const FOLDER = resolve('temp/api-examples');
const GLOBALS = resolve('scripts/api/example-globals.ts');

/**
 * The code of an example, which is one fenced block or else lines in single backticks. The latter is for decorators,
 * and is taken for the members of a class unless it declares one.
 */
function codeOf(text) {
  const fenced = /^```ts\n((?:(?!```).)+)\n```$/s.exec(text);
  if (fenced) return fenced[1];
  const lines = text.split('\n').map((line) => /^`([^`]+)`$/.exec(line)?.[1]);
  if (lines.includes(undefined)) return undefined;
  const code = lines.join('\n');
  return /\bclass \w+/.test(code) ? code : `class Decorated {\n${code}\n}`;
}

export function brokenExamples({ exports, items }) {
  const imports = [...exports].map(([name, specifier]) => `import { ${name} } from '${specifier}';`).join(' ');
  const problems = [];
  const owners = new Map();

  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER, { recursive: true });
  for (const item of items) {
    for (const tag of tagsOf(item).filter(({ tagName }) => tagName.text === 'example')) {
      const code = codeOf(ts.getTextOfJSDocComment(tag.comment)?.trim() ?? '');
      if (code === undefined) {
        problems.push(`${describe(item)} has an @example that is neither one \`\`\`ts block nor lines in backticks.`);
        continue;
      }
      const file = resolve(FOLDER, `${owners.size}.mts`);
      writeFileSync(file, `${imports}\n${code}\n`);
      owners.set(file, item);
    }
  }
  if (owners.size === 0) problems.push('No @example was found in dist/. Does the build keep comments?');

  const program = ts.createProgram([GLOBALS, ...owners.keys()], compilerOptions);
  for (const { file, start, messageText } of ts.getPreEmitDiagnostics(program)) {
    const message = ts.flattenDiagnosticMessageText(messageText, '\n');
    const owner = file && owners.get(resolve(file.fileName));
    if (owner) {
      const line = file.text.split('\n')[file.getLineAndCharacterOfPosition(start).line];
      problems.push(`${describe(owner)} has an @example that does not compile: ${message}\n    ${line.trim()}`);
    } else {
      problems.push(`${file?.fileName ?? 'The examples'}: ${message}`);
    }
  }
  return problems;
}
