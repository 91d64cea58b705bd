import type { Expression } from '../expression/ast';
import { isObject } from '../support/kinds';
import type { PropertyWriter } from '../template/evaluate';
import type { Formula, PathStep, Slot, SqlNode, ValueNode } from '../template/nodes';
import { LIST_NAMES } from '../template/scope';
import { Template } from '../template/template';
import { writerFor } from '../values/bind';
import type { Convert } from '../values/column';
import type { Properties } from '../values/declared-types';
import { type DeclaredType, hintsOf } from '../values/property-type';
import type { TypeRegistry } from '../values/registry';
import { withEnumFields } from './enum-members';
import type { Statement } from './model';

/** The types of the names that `<foreach>` and `<bind>` have given. `undefined` hides an outer name. */
type Locals = ReadonlyMap<string, DeclaredType | undefined>;

/** The statement, with the declared type of each placeholder written into it as if the mapper had named it. */
export function withParameterTypes(statement: Statement, parameters: Properties, registry: TypeRegistry): Statement {
  const { template, selectKey } = statement;
  const nodes = new SlotTyper(parameters, registry).nodes(template.nodes, new Map());
  return {
    ...statement,
    parameterTypes: parameters,
    template: new Template(nodes, template.options),
    selectKey: selectKey && { ...selectKey, statement: withParameterTypes(selectKey.statement, parameters, registry) },
  };
}

/** For a placeholder whose type the statement does not tell. The class of the object that holds the value may. */
export function propertyWriterOf(slot: Slot, registry: TypeRegistry): PropertyWriter | undefined {
  const { name, indexed } = slot.path[slot.path.length - 1];
  const { declared } = registry;
  if (indexed || namesItsType(slot) || !declared.isDeclaredInClass(name)) return undefined;
  const writers = new Map<DeclaredType, Convert | undefined>();
  return (holder, value) => {
    const type = isObject(holder) ? declared.ofInstance(holder).get(name) : undefined;
    if (!type) return value;
    if (!writers.has(type)) writers.set(type, writerFor(hintsOf(type), registry));
    const write = writers.get(type);
    return write ? write(value) : value;
  };
}

function namesItsType({ javaType, typeHandler }: Slot): boolean {
  return javaType !== undefined || typeHandler !== undefined;
}

class SlotTyper {
  constructor(
    private readonly parameters: Properties,
    private readonly registry: TypeRegistry,
  ) {}

  nodes(nodes: readonly SqlNode[], outer: Locals): SqlNode[] {
    let locals = outer;
    return nodes.map((node) => {
      if (typeof node === 'string') return node;
      switch (node.kind) {
        case 'value':
          return { ...node, slot: this.slot(node, locals) };
        case 'choice':
          return {
            ...node,
            branches: node.branches.map(({ test, body, at }) => ({
              test: test && this.formula(test, locals),
              body: this.nodes(body, locals),
              at,
            })),
          };
        case 'substitution':
          return { ...node, formula: this.formula(node.formula, locals) };
        case 'trim':
          return { ...node, body: this.nodes(node.body, locals) };
        case 'loop': {
          const item = itemOf(this.typeOf(pathOf(node.collection.expression), locals));
          const inner = new Map(locals).set(node.index ?? '', undefined).set(node.item ?? '', item);
          return { ...node, body: this.nodes(node.body, inner) };
        }
        case 'bind': {
          const value = this.formula(node.value, locals);
          locals = new Map(locals).set(node.name, this.typeOf(pathOf(value.expression), locals));
          return { ...node, value };
        }
        default:
          return node;
      }
    });
  }

  private formula(formula: Formula, locals: Locals): Formula {
    const enumOf = (part: Expression): string | undefined => {
      if (part.kind !== 'static') return this.enumName(this.typeOf(pathOf(part), locals));
      return !part.args && this.registry.enumOf(part.owner) ? part.owner : undefined;
    };
    return { ...formula, expression: withEnumFields(formula.expression, enumOf) };
  }

  private enumName(type: DeclaredType | undefined): string | undefined {
    return type?.javaType !== undefined && !type.many && this.registry.enumOf(type.javaType)
      ? type.javaType
      : undefined;
  }

  private slot({ slot, listOpener }: ValueNode, locals: Locals): Slot {
    const ofEnum = this.memberOfEnum(slot, locals);
    if (ofEnum) return ofEnum;
    const declared = this.typeOf(slot.path, locals);
    if (!declared || slot.javaType !== undefined) return slot;
    const isExpanded = listOpener !== undefined && declared.many;
    const { javaType, jdbcType, typeHandler } = hintsOf(isExpanded ? itemOf(declared) : declared);
    return { ...slot, javaType, jdbcType: slot.jdbcType ?? jdbcType, typeHandler: slot.typeHandler ?? typeHandler };
  }

  /** A member of an enum is a bare name here, so the handler `Status#code` gives the value of `#{status.code}`. */
  private memberOfEnum(slot: Slot, locals: Locals): Slot | undefined {
    const path = slot.path.slice(0, -1);
    const holder = this.enumName(this.typeOf(path, locals));
    if (holder === undefined) return undefined;
    return { ...slot, path, javaType: undefined, typeHandler: `${holder}#${slot.path[path.length].name}` };
  }

  private typeOf([first, ...rest]: readonly PathStep[], locals: Locals): DeclaredType | undefined {
    if (!first) return undefined;
    let type = locals.has(first.name) ? locals.get(first.name) : this.typeOfName(first.name);
    for (const step of rest) type = step.indexed ? itemOf(type) : this.propertyOf(type, step.name);
    return type;
  }

  private typeOfName(name: string): DeclaredType | undefined {
    const named = this.parameters.get(name);
    if (named) return named;
    const position = /^param(\d+)$/.exec(name)?.[1];
    const all = [...this.parameters.values()];
    if (position !== undefined) return all[Number(position) - 1];
    if (all.length !== 1) return undefined;

    const [lone] = all;
    if (name === '_parameter' || (lone.many && LIST_NAMES.includes(name))) return lone;
    const isOneValue = !lone.many && this.registry.conversionOf(lone) !== undefined;
    // One value answers to any name. A name that is declared answers only for itself, since there may be others.
    if (isOneValue) return this.parameters.has('_parameter') ? lone : undefined;
    return this.propertyOf(lone, name);
  }

  private propertyOf(holder: DeclaredType | undefined, name: string): DeclaredType | undefined {
    return holder && !holder.many ? this.registry.declared.propertiesOf(holder.javaType).get(name) : undefined;
  }
}

function itemOf(list: DeclaredType | undefined): DeclaredType | undefined {
  return list?.many ? { javaType: list.javaType, jdbcType: undefined, typeHandler: undefined, many: false } : undefined;
}

/** Empty unless the expression is a plain path such as `order.lines`. */
function pathOf(expression: Expression): PathStep[] {
  if (expression.kind === 'name') return [{ name: expression.name, indexed: false }];
  if (expression.kind !== 'property') return [];
  const base = pathOf(expression.target);
  return base.length === 0 ? [] : [...base, { name: expression.name, indexed: false }];
}
