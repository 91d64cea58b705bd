import { decodeText } from '../../xml/decode';
import type { XmlElement } from '../../xml/element';
import { parseXml, sniffRootName } from '../../xml/parse';
import type { Findings } from '../findings';
import { matchesPattern } from './configuration';
import { MapperFile } from './mapper-file';
import type { ProjectFiles } from './project-files';

export interface XmlFiles {
  readonly mappers: MapperFile[];
  /** MyBatis configuration files, and Spring XML that sets MyBatis up. */
  readonly configurations: XmlElement[];
  /** The bytes of mappers that do not parse, by their paths. */
  readonly broken: Map<string, Uint8Array>;
  /** Their interfaces are still mappers. */
  readonly brokenNamespaces: string[];
}

/** Logback's root is `<configuration>` too. */
const MYBATIS_CONFIG = /mybatis-3-config|<(settings|typeAliases|typeHandlers|mappers|environments|plugins)[\s>]/;

export function readXmlFiles(files: ProjectFiles): XmlFiles {
  const found: XmlFiles = { mappers: [], configurations: [], broken: new Map(), brokenNamespaces: [] };
  const taken = new Set<string>();
  for (const file of files.matching(/\.xml$/)) {
    const bytes = files.bytes(file);
    if (!bytes) continue;
    const ascii = bytes.toString('latin1').replaceAll('\0', '');
    const rootName = sniffRootName(ascii);
    const parse = (secret: boolean): XmlElement | undefined =>
      files.reporting(file, () => parseXml(decodeText(bytes, file, secret), file, secret));
    if (rootName === 'mapper') {
      const [root, path] = [parse(false), outputPath(file, taken)];
      if (root) found.mappers.push(new MapperFile(path, bytes, root));
      else {
        found.broken.set(path, bytes);
        found.brokenNamespaces.push(/\snamespace\s*=\s*["']([^"']*)/.exec(ascii)?.[1] ?? '');
      }
    }
    const isConfig = rootName === 'configuration' && MYBATIS_CONFIG.test(ascii);
    const root =
      isConfig || (rootName === 'beans' && ascii.includes('SqlSessionFactoryBean')) ? parse(true) : undefined;
    if (root) found.configurations.push(root);
  }
  return found;
}

/** Its path without Maven's `src/main/resources`, unless another file has that one. */
function outputPath(file: string, taken: Set<string>): string {
  const short = file.replace(/(^|\/)src\/main\/(resources|java)\//, '$1');
  const path = taken.has(short.toLowerCase()) ? file : short;
  taken.add(path.toLowerCase());
  return path;
}

/**
 * Projects keep one copy of a mapper for each database or module. Of files that declare the same statement, this keeps
 * one that the configuration names, or else one whose path names the project's database, or else the first.
 */
export function withoutRivals(
  mappers: readonly MapperFile[],
  { mapperLocations, product }: { mapperLocations: readonly string[]; product: string | undefined },
  findings: Findings,
): MapperFile[] {
  const rank = ({ name }: MapperFile): number =>
    2 * Number(mapperLocations.some((pattern) => matchesPattern(pattern, name))) +
    Number(name.toLowerCase().includes((product ?? 'mysql').toLowerCase()));
  const owners = new Map<string, MapperFile>();
  return mappers
    .toSorted((left, right) => rank(right) - rank(left))
    .filter((file) => {
      const keys = file.statements().map(([id, { attributes }]) => `${id} ${attributes.databaseId}`);
      const rival = keys.map((key) => owners.get(key)).find((owner) => owner !== undefined);
      if (!rival) for (const key of keys) owners.set(key, file);
      else
        findings.add(
          'unread',
          { file: file.name, line: 1 },
          `It is not loaded, since ${rival.name} has the same statements.`,
        );
      return !rival;
    });
}
