import { dirname, join } from 'node:path';
import { isMap, isScalar, isSeq, LineCounter, parseAllDocuments } from 'yaml';
import { readProperties } from '../../config/properties';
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
  /** `undefined` when it holds under every profile. */
  readonly profile: string | undefined;
}

const SPRING_FILE = /(?:^|\/)(?:application|bootstrap)(?:-([^/]+))?\.(?:ya?ml|properties)$/;

/** Spring takes `mapper-locations`, `mapperLocations` and `mapper_locations` for one key. */
export const relaxed = (key: string): string => key.replace(/[-_]/g, '').toLowerCase();

/** For each module, the properties that hold under its active profiles. */
export function readSpringModules(files: ProjectFiles, findings: Findings): Property[][] {
  const modules = new Map<string, Document[]>();
  for (const file of files.matching(SPRING_FILE)) {
    const profileOfFile = SPRING_FILE.exec(file)?.[1];
    const parts = file.endsWith('.properties') ? [propertiesIn(file, files)] : yamlIn(file, files, findings);
    const documents = parts.map((properties) => ({
      properties,
      profile:
        profileOfFile ??
        valueOf(properties, 'spring.config.activate.onprofile') ??
        valueOf(properties, 'spring.profiles'),
    }));
    const module = dirname(file).replace(/\/config$/, '');
    modules.set(module, [...(modules.get(module) ?? []), ...documents]);
  }
  return [...modules.values()].map(activeProperties);
}

function valueOf(properties: readonly Property[], key: string): string | undefined {
  return properties.findLast((property) => relaxed(property.key) === key)?.value;
}

function activeProperties(documents: readonly Document[]): Property[] {
  const under = (profile: string | undefined): Property[] =>
    documents.filter((document) => document.profile === profile).flatMap(({ properties }) => properties);
  const base = under(undefined);
  const named = ['spring.profiles.include', 'spring.profiles.active']
    .flatMap((key) => withPlaceholders(valueOf(base, key) ?? '', base).split(','))
    .map((name) => name.trim());
  // Maven may fill the name in, as `@profile@`. The profile for development is then the best guess.
  const active = named.some((name) => /[@$]/.test(name)) ? [...named, 'dev'] : named;
  const all = [...base, ...['default', ...active].flatMap(under)];
  const lastOfEach = new Map(all.map((property) => [relaxed(property.key), property]));
  return [...lastOfEach.values()].map((property) => ({ ...property, value: withPlaceholders(property.value, all) }));
}

/** The environment is never read, and one key's value only fills another if it is no secret. */
function withPlaceholders(value: string, properties: readonly Property[]): string {
  return value.replace(/\$\{([^{}:]*)(?::([^{}]*))?\}/g, (whole, key: string, fallback?: string) =>
    isSecret(key, '') ? whole : (valueOf(properties, relaxed(key)) ?? fallback ?? whole),
  );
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

function yamlIn(file: string, files: ProjectFiles, findings: Findings): Property[][] {
  const lineCounter = new LineCounter();
  // Maven's `@name@` is filled in before YAML, which reserves the sign, ever sees it.
  const text = (files.text(file) ?? '').replace(/(?<=:[ \t]+|- )@[\w.-]+@(?=[ \t]*(#.*)?$)/gm, '"$&"');
  const at = (offset: number): Origin => ({ file, line: lineCounter.linePos(offset).line });

  function flatten(node: unknown, key: string): Property[] {
    if (isMap(node)) {
      const prefix = key === '' ? '' : `${key}.`;
      return node.items.flatMap((pair) => flatten(pair.value, prefix + String(pair.key)));
    }
    if (isSeq(node)) return [{ key, value: node.items.filter(isScalar).join(','), at: at(node.range?.[0] ?? 0) }];
    return isScalar(node) ? [{ key, value: String(node.value), at: at(node.range?.[0] ?? 0) }] : [];
  }

  const options = { lineCounter, schema: 'failsafe', uniqueKeys: false, logLevel: 'silent' } as const;
  return parseAllDocuments(text, options).map(({ contents, errors: [error] }) => {
    if (!error) return flatten(contents, '');
    // The parser's own message quotes the file, which may hold a password.
    findings.add('unread', at(error.pos[0]), `This YAML does not parse (${error.code}), so its settings are left out.`);
    return [];
  });
}
