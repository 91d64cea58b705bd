import { isBytes, listOf } from '../support/kinds';
import { entriesOf } from './members';

// The tests for empty and blank that Java mappers borrow from Apache Commons and Spring.

type Test = (value: unknown) => boolean;

/** Java's white space, which has no no-break spaces. */
// eslint-disable-next-line no-control-regex
const BLANK = /^[\t-\r\x1c-\x20\u1680\u2000-\u2006\u2008-\u200a\u2028\u2029\u205f\u3000]*$/;

const isEmptyText: Test = (value) => value === null || value === '';
const isBlank: Test = (value) => value === null || (typeof value === 'string' && BLANK.test(value));
const not =
  (test: Test): Test =>
  (value) =>
    !test(value);

/** A plain object stands for a Java map. */
function isEmpty(value: unknown): boolean {
  const items = isBytes(value) ? value : (listOf(value) ?? entriesOf(value));
  return items ? items.length === 0 : isEmptyText(value);
}

const EMPTINESS = { isEmpty, isNotEmpty: not(isEmpty) };
const COMMONS_TEXT = { isEmpty: isEmptyText, isNotEmpty: not(isEmptyText), isBlank, isNotBlank: not(isBlank) };

export const COMMON_FUNCTIONS: Readonly<Record<string, Readonly<Record<string, Test>>>> = {
  'org.apache.commons.lang3.StringUtils': COMMONS_TEXT,
  'org.apache.commons.lang.StringUtils': COMMONS_TEXT,
  'org.apache.commons.lang3.ObjectUtils': EMPTINESS,
  'org.apache.commons.lang3.ArrayUtils': EMPTINESS,
  'org.apache.commons.collections.CollectionUtils': EMPTINESS,
  'org.apache.commons.collections4.CollectionUtils': EMPTINESS,
  'org.apache.commons.collections.MapUtils': EMPTINESS,
  'org.apache.commons.collections4.MapUtils': EMPTINESS,
  'org.springframework.util.StringUtils': { isEmpty: isEmptyText, hasLength: not(isEmptyText), hasText: not(isBlank) },
  'org.springframework.util.CollectionUtils': { isEmpty },
  'org.springframework.util.ObjectUtils': { isEmpty },
};

export function commonFunction(owner: string, name: string): Test | undefined {
  const tests = Object.hasOwn(COMMON_FUNCTIONS, owner) ? COMMON_FUNCTIONS[owner] : {};
  return Object.hasOwn(tests, name) ? tests[name] : undefined;
}
