import { glob } from 'tinyglobby';
import { TybatisError } from '../support/errors';
import { type Finding, Findings } from './findings';
import { findMapperInterfaces, type MapperInterface } from './java/mapper-interfaces';
import { JavaParser } from './java/parser';
import { JavaProject } from './java/project';
import type { TypeDeclaration } from './java/syntax';
import { layoutOf } from './layout';
import { LoadedMappers } from './loading';
import { mapperOfAnnotations } from './read/annotation-sql';
import type { Configuration } from './read/configuration';
import type { MapperFile } from './read/mapper-file';
import { ProjectFiles } from './read/project-files';
import { addResultTypes } from './read/result-types';
import { readConfiguration } from './read/settings';
import { readXmlFiles, withoutRivals } from './read/xml-files';
import { XmlUsage } from './read/xml-usage';
import { type Layout, XML_FOLDER } from './write/options';
import { inReportOrder, reportText } from './write/report';
import { type Counts, translate, type Translation } from './write/translation';
import { Types } from './write/types';

export interface ImportRequest {
  /** The root of the Java project. */
  readonly project: string;
  /** The folder that the files are meant for. Nothing is written there. */
  readonly out: string;
  /** Of the sources that are not UTF-8. */
  readonly encoding?: string;
  /** Does `work` for each file in turn, and may show how far it is. */
  forEachFile(files: readonly string[], work: (file: string) => Promise<void>): Promise<void>;
}

export interface ImportResult {
  /** By their paths in the output. */
  readonly files: ReadonlyMap<string, string | Uint8Array>;
  readonly findings: readonly Finding[];
  readonly counts: Counts;
}

/** For the originals of mappers that cannot be loaded as they are, or whose copies had to be edited. */
const UNLOADED_FOLDER = 'xml-not-loaded';

/** Reads a Java project's data layer, and gives it as TypeScript. */
export async function importProject(request: ImportRequest): Promise<ImportResult> {
  const findings = new Findings();
  const files = await ProjectFiles.scan(request, findings);
  const project = new JavaProject(await parseSources(files, request, findings));
  const xml = readXmlFiles(files);
  const sources = [...new Set(project.declarations.map(({ source }) => source))];
  const config = readConfiguration({ files, documents: xml.configurations, sources }, findings);

  const loaded = new LoadedMappers(findings);
  for (const file of withoutRivals(xml.mappers, config, findings)) loaded.add(file);
  const namespaces = new Set([...xml.mappers.map(({ namespace }) => namespace), ...xml.brokenNamespaces]);
  const interfaces = findMapperInterfaces(project, namespaces);
  if (interfaces.length + xml.mappers.length + xml.broken.size === 0) throw nothingFound(files, findings);
  reportMappersWithoutInterface(loaded.files, project, findings);
  const inXml = new Set(loaded.statements().keys());
  for (const mapper of interfaces) {
    const ownFiles = loaded.files.filter(({ namespace }) => namespace === mapper.declaration.fullName);
    for (const file of ownFiles) addResultTypes(file, mapper, findings);
    const file = mapperOfAnnotations(mapper, { project, findings, inXml, leftOut: loaded.leftOut });
    if (file) loaded.add(file);
  }

  const last = translateUntilLoadable({ project, config, interfaces, loaded, layout: layoutOf(request.out) });
  const all = inReportOrder([...findings.all(), ...last.findings.all()]);
  const unloaded = [...xml.mappers, ...loaded.refused].filter((file) => file.isEdited || !loaded.files.includes(file));
  return {
    files: new Map<string, string | Uint8Array>([
      ...last.translation.files,
      ...loaded.files.map(({ path, content }) => [`${XML_FOLDER}/${path}`, content] as const),
      ...unloaded.map(({ path, original }) => [`${UNLOADED_FOLDER}/${path}`, original] as const),
      ...[...xml.broken].map(([path, bytes]) => [`${UNLOADED_FOLDER}/${path}`, bytes] as const),
      ['IMPORT.md', reportText(all)],
    ]),
    findings: all,
    counts: last.translation.counts,
  };
}

/** The XML that lies in the output from before, such as a mapper that the Java project has dropped since. */
export async function strayMappers(out: string, files: ImportResult['files']): Promise<string[]> {
  const found = await glob(`${XML_FOLDER}/**/*.xml`, { cwd: out });
  return found.filter((path) => !files.has(path)).sort();
}

async function parseSources(
  files: ProjectFiles,
  request: ImportRequest,
  findings: Findings,
): Promise<TypeDeclaration[]> {
  const parser = await JavaParser.load();
  const declarations: TypeDeclaration[] = [];
  await request.forEachFile(files.matching(/(?<!module-info|package-info)\.java$/), async (file) => {
    const text = files.text(file);
    if (text !== undefined) declarations.push(...parser.parse(file, text, findings));
  });
  for (const file of files.matching(/\.kt$/)) {
    if (files.bytes(file)?.includes('org.apache.ibatis'))
      findings.add('unread', { file, line: 1 }, 'Kotlin is not read.');
  }
  return declarations;
}

function nothingFound({ root }: ProjectFiles, findings: Findings): TybatisError {
  const unread = findings.all().filter(({ effect }) => effect === 'unread');
  const hint =
    unread.length > 0
      ? ` ${unread.length} of its files could not be read, such as ${unread[0].file}:${unread[0].line}.`
      : '';
  return new TybatisError('FILE_UNREADABLE', `${root} holds no MyBatis mapper, in XML or as an interface.${hint}`);
}

function reportMappersWithoutInterface(files: readonly MapperFile[], project: JavaProject, findings: Findings): void {
  for (const file of files) {
    if (project.find(file.namespace)?.kind === 'interface' || file.statements().length === 0) continue;
    const message = `No interface is called ${file.namespace}, so it gets no definition. Call its statements by their ids.`;
    findings.add('differs', file.originOf(file.root), message);
  }
}

interface Sources {
  readonly project: JavaProject;
  readonly config: Configuration;
  readonly interfaces: readonly MapperInterface[];
  readonly loaded: LoadedMappers;
  readonly layout: Layout;
}

/** Each round leaves out at least one element of a mapper, so it ends. */
function translateUntilLoadable({ project, config, interfaces, loaded, layout }: Sources): {
  translation: Translation;
  findings: Findings;
} {
  const canCache = !loaded.hasJavaCache();
  for (;;) {
    const findings = new Findings();
    const context = {
      types: new Types(project, config, findings),
      usage: new XmlUsage(loaded.files),
      config,
      findings,
    };
    const statements = { loaded: loaded.statements(), leftOut: loaded.leftOut };
    const translation = translate(
      { interfaces, statements, layout, canCache, hasXml: loaded.files.length > 0 },
      context,
    );
    if (!loaded.leaveOutFaults(translation, config.product)) return { translation, findings };
  }
}
