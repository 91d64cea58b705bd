import { dirname, join } from 'node:path';
import { type Document as YamlDocument, isAlias, isMap, isScalar, isSeq, LineCounter, parseAllDocuments } from 'yaml';
import { readProperties } from '../../config/properties';
import { splitList } from '../../support/kinds';
import { type Findings, lineAt, type Origin } from '../findings';
import type { ProjectFiles } from './project-files';

/** One key of a Spring configuration. The items of a list are joined with commas. */
export interface Property {
  readonly key: string;
  readonly value: string;
  readonly at: Origin;
}

interface Document {
  readonly properties: readonly Property[];
  /** What the active profiles must meet, each as Spring spells it: `dev`, `dev, test` or `cloud & !prod`. */
  readonly conditions: readonly string[];
}

/** An alias may lead back to itself. */
const MAX_ALIASES = 100;
const SPRING_FILE = /(?:^|\/)(?:application|bootstrap)(?:-([^/]+))?\.(?:ya?ml|properties)$/;

/** Spring takes `mapper-locations`, `mapperLocations` and `mapper_locations` for one key. */
export const relaxed = (key: string): string => key.replace(/[-_]/g, '').toLowerCase();

/** For each module, the properties that hold under its active profiles. Those that are packaged come first. */
export function readSpringModules(files: ProjectFiles, findings: Findings): Property[][] {
  const modules = new Map<string, Document[]>();
  const isPackaged = (file: string): number => Number(file.includes('src/main/resources/'));
  for (const file of files.matching(SPRING_FILE).sort((left, right) => isPackaged(right) - isPackaged(left))) {
    const profileOfFile = SPRING_FILE.exec(file)?.[1];
    const parts = file.endsWith('.properties') ? propertyDocumentsIn(file, files) : yamlIn(file, files, findings);
    const documents = parts.map((properties) => {
      const own = valueOf(properties, 'spring.config.activate.onprofile') ?? valueOf(properties, 'spring.profiles');
      return { properties, conditions: [profileOfFile ?? [], own ?? []].flat() };
    });
    const module = dirname(file).replace(/\/config$/, '');
    modules.set(module, [...(modules.get(module) ?? []), ...documents]);
  }
  return [...modules.values()].map((documents) => {
    const active = activeProperties(documents);
    reportUnused(documents, active, findings);
    return active;
  });
}

function valueOf(properties: readonly Property[], key: string): string | undefined {
  return properties.findLast((property) => relaxed(property.key) === key)?.value;
}

function activeProperties(documents: readonly Document[]): Property[] {
  const base = documents.filter(({ conditions }) => conditions.length === 0).flatMap(({ properties }) => properties);
  const profiles = activeProfiles(base);
  // A later profile wins over an earlier one.
  const rank = ({ conditions: [first] }: Document): number => profiles.indexOf(first);
  const conditional = documents
    .filter(({ conditions }) => conditions.length > 0 && conditions.every((each) => holds(each, profiles)))
    .sort((left, right) => rank(left) - rank(right));
  const all = [...base, ...conditional.flatMap(({ properties }) => properties)];
  const lastOfEach = new Map(all.map((property) => [relaxed(property.key), property]));
  return [...lastOfEach.values()].map((property) => ({ ...property, value: withPlaceholders(property.value, all) }));
}

function activeProfiles(base: readonly Property[]): string[] {
  const namesAt = (key: string): string[] => splitList(withPlaceholders(valueOf(base, relaxed(key)) ?? '', base));
  const named = ['spring.profiles.include', 'spring.profiles.active'].flatMap(namesAt);
  // Maven may fill the name in, as `@profile@`. The profile for development is then the best guess.
  const profiles = new Set(named.map((name) => (/[@$]/.test(name) ? 'dev' : name)));
  if (profiles.size === 0) profiles.add('default');
  for (const name of profiles) for (const member of namesAt(`spring.profiles.group.${name}`)) profiles.add(member);
  return [...profiles];
}

function holds(condition: string, profiles: readonly string[]): boolean {
  const inner = /\(([^()]*)\)/.exec(condition);
  if (inner) return holds(condition.replace(inner[0], holds(inner[1], profiles) ? '!' : ''), profiles);
  // No profile has an empty name, so a bare `!` is true and nothing at all is false.
  const isMet = (term: string): boolean =>
    term.startsWith('!') ? !isMet(term.slice(1).trim()) : profiles.includes(term);
  return condition.split(/[,|]/).some((terms) => terms.split('&').every((term) => isMet(term.trim())));
}

/** Lists where MyBatis may be set up in another way than was read. */
function reportUnused(documents: readonly Document[], active: readonly Property[], findings: Findings): void {
  for (const { properties, conditions } of documents) {
    const isUnused = ({ key, value, at }: Property): boolean => {
      const used = active.find((property) => relaxed(property.key) === relaxed(key));
      return /^mybatis/i.test(key) && used?.at !== at && used?.value !== value;
    };
    const unused = conditions.length > 0 ? properties.find(isUnused) : undefined;
    if (unused) {
      const message = `What the profile ${conditions.join(' and ')} says of MyBatis, such as ${unused.key}, is not used.`;
      findings.add('differs', unused.at, message);
    }
  }
  const imported = active.find(({ key }) => relaxed(key) === 'spring.config.import');
  if (imported)
    findings.add('differs', imported.at, 'spring.config.import is not followed. Its settings are left out.');
}

const MAX_PLACEHOLDER_DEPTH = 5;
const MAX_VALUE_LENGTH = 10_000;

/** The environment is never read, and one key's value only fills another if it is no secret. */
function withPlaceholders(value: string, properties: readonly Property[]): string {
  let filled = value;
  for (let depth = 0; depth < MAX_PLACEHOLDER_DEPTH && filled.length < MAX_VALUE_LENGTH; depth++) {
    filled = filled.replace(/\$\{([^{}:]*)(?::([^{}]*))?\}/g, (whole, key: string, fallback?: string) =>
      isSecret(key, '') ? whole : (valueOf(properties, relaxed(key)) ?? fallback ?? whole),
    );
  }
  return filled;
}

export function isSecret(name: string, value: string): boolean {
  return /pass|pwd|secret|token|credential|key$/i.test(name) || /password=|:\/\/[^/]*@/i.test(value);
}

export function propertiesIn(file: string, files: ProjectFiles): Property[] {
  const entries = files.reporting(file, () => readProperties(join(files.root, file))) ?? {};
  const text = files.bytes(file)?.toString('latin1').replaceAll('\0', '') ?? '';
  return Object.entries(entries).map(([key, value]) => {
    const offset = Math.max(text.indexOf(`\n${key}`) + 1, 0);
    return { key, value: value.trim(), at: { file, line: lineAt(text, offset) } };
  });
}

/** A line of `#---` starts another document, in which a key may have another value. */
function propertyDocumentsIn(file: string, files: ProjectFiles): Property[][] {
  const all = propertiesIn(file, files);
  const separator = /^[#!]---[ \t]*$/m;
  if (!separator.test(files.bytes(file)?.toString('latin1').replaceAll('\0', '') ?? '')) return [all];
  const documents: Property[][] = [[]];
  for (const [index, line] of (files.text(file) ?? '').split('\n').entries()) {
    if (separator.test(line)) documents.push([]);
    const [, key, written = ''] = /^\s*([^\s=:]+)\s*[=:]?\s*(.*)$/.exec(line) ?? [];
    const read = all.find((property) => property.key === key);
    const value = written.includes('\\') ? read?.value : written.trim();
    if (read && value !== undefined) documents.at(-1)?.push({ key, value, at: { file, line: index + 1 } });
  }
  return documents;
}

function yamlIn(file: string, files: ProjectFiles, findings: Findings): Property[][] {
  const lineCounter = new LineCounter();
  // Maven's `@name@` is filled in before YAML, which reserves the sign, ever sees it.
  const text = (files.text(file) ?? '').replace(/(?<=:[ \t]+|- )@[\w.-]+@(?=[ \t]*(#.*)?$)/gm, '"$&"');
  const at = (offset: number): Origin => ({ file, line: lineCounter.linePos(offset).line });

  let aliasCount = 0;
  function flatten(node: unknown, key: string, document: YamlDocument): Property[] {
    if (isAlias(node)) return ++aliasCount > MAX_ALIASES ? [] : flatten(node.resolve(document), key, document);
    if (isMap(node)) {
      const prefix = key === '' ? '' : `${key}.`;
      // `<<` merges other maps in, and the map's own keys win over theirs.
      const isMerge = (pair: { key: unknown }): boolean => String(pair.key) === '<<';
      const merged = node.items
        .filter(isMerge)
        .flatMap(({ value }) => (isSeq(value) ? value.items.toReversed() : value));
      const own = node.items.filter((pair) => !isMerge(pair));
      return [
        ...merged.flatMap((map) => flatten(map, key, document)),
        ...own.flatMap((pair) => flatten(pair.value, prefix + String(pair.key), document)),
      ];
    }
    if (isSeq(node)) return [{ key, value: node.items.filter(isScalar).join(','), at: at(node.range?.[0] ?? 0) }];
    return isScalar(node) ? [{ key, value: String(node.value), at: at(node.range?.[0] ?? 0) }] : [];
  }

  const options = { lineCounter, schema: 'failsafe', uniqueKeys: false, logLevel: 'silent' } as const;
  return parseAllDocuments(text, options).map((document) => {
    const [error] = document.errors;
    if (!error) return flatten(document.contents, '', document);
    // The parser's own message quotes the file, which may hold a password.
    findings.add('unread', at(error.pos[0]), `This YAML does not parse (${error.code}), so its settings are left out.`);
    return [];
  });
}
