import type { ExampleColumn } from '../../example/criteria';
import { type InScope, propertyOfAccessor } from '../java/bean';
import type { JavaType } from '../java/project';
import type { Expression, Method, TypeDeclaration } from '../java/syntax';
import { type Context, type GeneratedModule, sourceNote } from './context';
import { fromTybatis, Imports } from './imports';
import { ModelFields } from './model-fields';
import { MemberWriter } from './model-members';
import { block, doc, key, literal, objectOf } from './text';

interface Column {
  readonly property: string;
  /** The `Name` of `andNameEqualTo`. */
  readonly stem: string;
  readonly type: JavaType;
  readonly spec: ExampleColumn;
}

const OPERATORS =
  /^(IsNull|IsNotNull|EqualTo|NotEqualTo|(Greater|Less)Than(OrEqualTo)?|Like|NotLike|In|NotIn|Between|NotBetween)$/;
/** The fields and methods of the builder itself. */
const BUILT_IN = ['oredCriteria', 'orderByClause', 'distinct', 'where', 'or', 'orderBy', 'selectDistinct'];
const SHOWN_NAMES = 8;
const OF_EVERY_EXAMPLE = /^(or|createCriteria(Internal)?|clear|toString)$/;

/** MyBatis Generator's Example class, with its hundreds of methods, as a list of its columns. */
export function writeExample(declaration: TypeDeclaration, context: Context): GeneratedModule {
  const { types } = context;
  const exported = types.exportOf(declaration);
  const imports = new Imports();
  const methods = criteriaMethodsOf(declaration, context);
  const columns = [...methods.keys()].flatMap((name) => columnOf(name, methods, context) ?? []);
  reportHandWritten(declaration, methods, columns, context);

  // Plugins of the generator add fields such as `limit`, which the XML reads.
  const fields = new ModelFields(types.beanOf(declaration), context, BUILT_IN);
  const writer = new MemberWriter(fields, context);
  const added = [...fields.all].map(([name, field]) => writer.field(name, field));
  for (const member of added) imports.add(member.imports);

  const valueTypes = columns.map(
    ({ property, type }) => `${key(property)}: ${types.typescript(type, imports, declaration.at)};`,
  );
  const specs = objectOf(
    columns.map(({ property, spec }) => [property, literal(spec)]),
    0,
  );
  const members = [...added.map(({ code }) => code), `constructor() ${block([`super(${specs});`])}`];
  const base = `${imports.value(fromTybatis('Example'))}<${block(valueTypes)}>`;
  return {
    exported,
    imports,
    body: `${doc(sourceNote(declaration))}export class ${exported.name} extends ${base} ${block(members)}`,
  };
}

function criteriaMethodsOf(declaration: TypeDeclaration, { types }: Context): Map<string, InScope<Method>> {
  const owners = types.beanOf(declaration).levels.map((level) => level.declaration);
  const methods = new Map<string, InScope<Method>>();
  for (const nested of types.project.declarations.filter(({ outer }) => outer && owners.includes(outer))) {
    const scope = types.project.scopeOf(nested);
    for (const member of nested.methods) if (member.name.startsWith('and')) methods.set(member.name, { member, scope });
  }
  return methods;
}

function firstCallIn(method: Method | undefined): (Expression & { kind: 'call' }) | undefined {
  const [first] = method?.body ?? [];
  return first?.kind === 'evaluate' && first.value.kind === 'call' ? first.value : undefined;
}

/** Reads `andNameEqualTo(String value) { addCriterion("name =", value, "name"); … }`. */
function columnOf(name: string, methods: ReadonlyMap<string, InScope<Method>>, { types }: Context): Column | undefined {
  const stem = /^and(.+)EqualTo$/.exec(name)?.[1];
  const { member, scope } = methods.get(name) as InScope<Method>;
  const call = firstCallIn(member);
  const [condition, , property] = call?.args ?? [];
  const isGenerated = stem !== undefined && methods.has(`and${stem}IsNull`) && member.parameters.length === 1;
  if (!isGenerated || !call || condition?.kind !== 'string' || !condition.value.endsWith(' =')) return undefined;

  const type = types.project.resolve(member.parameters[0].type, scope);
  const ownList = /^add(.+)Criterion$/.exec(call.name)?.[1];
  return {
    property: property?.kind === 'string' ? property.value : (propertyOfAccessor(`get${stem}`) ?? stem),
    stem,
    type,
    spec: {
      column: condition.value.slice(0, -2),
      javaType: types.javaTypeOf(type),
      jdbcType: /ForJDBC(Date|Time)$/.exec(call.name)?.[1].toUpperCase(),
      list: ownList && `${propertyOfAccessor(`get${ownList}`)}Criteria`,
    },
  };
}

function reportHandWritten(
  declaration: TypeDeclaration,
  methods: ReadonlyMap<string, InScope<Method>>,
  columns: readonly Column[],
  { types, findings }: Context,
): void {
  const isGenerated = (name: string): boolean =>
    columns.some(({ stem }) => name.startsWith(`and${stem}`) && OPERATORS.test(name.slice(3 + stem.length)));
  const others = [...methods.values(), ...types.beanOf(declaration).methods.values()]
    .map(({ member }) => member)
    .filter(({ name }) => !isGenerated(name) && !OF_EVERY_EXAMPLE.test(name));
  if (others.length === 0) return;
  const names = [...new Set(others.map(({ name }) => `${name}()`))];
  const more = names.length > SHOWN_NAMES ? ` and ${names.length - SHOWN_NAMES} more` : '';
  const message = `${declaration.name} lacks what was added to MyBatis Generator's own methods: ${names.slice(0, SHOWN_NAMES).join(', ')}${more}.`;
  findings.add('differs', others[0].at, message);
}
