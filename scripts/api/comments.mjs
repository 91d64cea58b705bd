// Finds what is missing from the public API: exports and comments.
import ts from 'typescript';
import { commentOf, describe, tagsOf } from './surface.mjs';

const KNOWN_TAGS = new Set(['defaultValue', 'deprecated', 'example', 'inline', 'param', 'returns', 'see', 'throws']);

export function forgottenExports({ forgotten }) {
  return [...forgotten].map(
    ([declaration, item]) =>
      `${describe(declaration)} is not exported from any entry point, but is named by ${describe(item)}.`,
  );
}

export function undocumentedItems({ items }) {
  return items
    .filter((item) => !ts.getTextOfJSDocComment(commentOf(item)?.comment)?.trim())
    .map((item) => `${describe(item)} is public, but has no comment that describes it.`);
}

/** The compiler takes a decorator for a tag even in a fenced block, and an editor then shows the comment in pieces. */
export function unknownTags({ items }) {
  return items.flatMap((item) =>
    tagsOf(item)
      .map((tag) => tag.tagName.text)
      .filter((name) => !KNOWN_TAGS.has(name))
      .map(
        (name) => `${describe(item)} has the unknown tag @${name}. Put a line with a decorator in single backticks.`,
      ),
  );
}
