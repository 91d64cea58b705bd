import { compileExpression, type Environment, type Evaluate, isDecimal, type Language } from '../expression/compile';
import { entriesOf, Entry, lookalikeOf } from '../expression/members';
import { doubleText, isTrue } from '../expression/operators';
import type { Syntax } from '../sql/syntax';
import { type ErrorCode, explain, Fault, MapperError } from '../support/errors';
import { describeKind, isObject, listOf } from '../support/kinds';
import type { Place } from '../support/place';
import { namesIn, pastedFormulas, withoutParamsFallback } from './formula';
import {
  type ChoiceNode,
  type ComputedValueNode,
  type Formula,
  type LoopNode,
  type Slot,
  type SqlNode,
  type SubstitutionNode,
  type ValueNode,
  visit,
} from './nodes';
import { Names, type Scope } from './scope';
import { parseSlot } from './slot';
import { substitutedText } from './substitution';

/** Converts a value that is not null, by what the class of the object that holds it declares. */
export type PropertyWriter = (holder: unknown, value: unknown) => unknown;

export interface TemplateOptions extends Language {
  readonly syntax: Syntax;
  readonly databaseId: string | undefined;
  readonly nullableOnForEach: boolean;
  /** Whether a type handler makes this object one value. */
  hasHandler(value: object): boolean;
  /** `undefined` when no class declares a type for the placeholder's property. */
  propertyWriter?(slot: Slot): PropertyWriter | undefined;
  /** Warns of a mistake that MyBatis lets through, or throws. */
  trap(code: ErrorCode, reason: string, at: Place): void;
  /** Set when a faulty expression is only to fail once it is reached. It is told of each at load. */
  readonly onFaultyExpression: ((error: MapperError) => void) | undefined;
}

export type Step = (scope: Scope) => void;

/** The decision of a list placeholder that was given one plain value. */
export const NOT_A_LIST = -1;

function failure(error: unknown, what: string, at: Place, code: ErrorCode = 'INVALID_PARAMETER'): MapperError {
  if (error instanceof MapperError) return error;
  const [reason, options] = explain(error);
  return new MapperError(code, `In ${what}: ${reason}${/[.?]$/.test(reason) ? '' : '.'}`, at, options);
}

const doNothing: Step = () => {};

/**
 * Compiles the half of rendering that every call does: gather the values and the decisions. The other half, writing
 * the text, is only done for decisions not seen before. Both walk the nodes in the same order.
 */
export class Compiler {
  readonly names: Names;
  private readonly bound = new Set<string>();
  private readonly decimals = new Set<string>();
  private readonly pasted: ReadonlySet<Formula>;
  private readonly environment: Environment<Scope>;

  constructor(
    nodes: readonly SqlNode[],
    private readonly options: TemplateOptions,
  ) {
    const names = (this.names = new Names(options.databaseId, options.strictParameters));
    visit(nodes, (node) => {
      if (typeof node === 'string') return;
      if (node.kind === 'bind') this.bound.add(node.name);
      const declared = node.kind === 'bind' ? [node.name] : node.kind === 'loop' ? [node.item, node.index] : [];
      for (const name of declared) if (name) names.declare(name);
    });
    const { functions, strictParameters, zeroEqualsEmptyString } = options;
    this.environment = {
      functions,
      strictParameters,
      zeroEqualsEmptyString,
      self: (scope) => scope.parameter,
      name: (name) => names.reader(name),
      isDecimal: (name) => this.decimals.has(name),
      isDefined: (name) => names.definedTest(name),
    };
    this.pasted = pastedFormulas(nodes);
  }

  sequence(nodes: readonly SqlNode[]): Step {
    const steps = nodes.map((node) => this.step(node)).filter((step) => step !== doNothing);
    if (steps.length <= 1) return steps[0] ?? doNothing;
    return (scope) => {
      for (let index = 0; index < steps.length; index++) steps[index](scope);
    };
  }

  step(node: SqlNode): Step {
    if (typeof node === 'string') return doNothing;
    switch (node.kind) {
      case 'value':
        return node.listOpener === undefined ? this.value(node.slot) : this.list(node);
      case 'computed':
        return this.computed(node);
      case 'substitution': {
        const text = this.text(node);
        return (scope) => void scope.decisions.push(text(scope));
      }
      case 'choice':
        return this.choice(node);
      case 'trim':
        return this.sequence([...node.prefix, ...node.body, ...node.suffix]);
      case 'loop':
        return this.loop(node);
      case 'bind': {
        const value = this.formula(node.value, (result) => result);
        const local = this.names.declare(node.name);
        if (isDecimal(node.value.expression, this.environment)) this.decimals.add(node.name);
        return (scope) => void (scope.locals[local] = value(scope));
      }
    }
  }

  private formula<T>(formula: Formula, finish: (value: unknown) => T): (scope: Scope) => T {
    const { text, at } = formula;
    const compiled = this.compiled(formula);
    const readsParams = this.pasted.has(formula) && this.names.localOf('params') === undefined;
    const evaluate =
      readsParams && namesIn(formula.expression).includes('params') ? withoutParamsFallback(compiled) : compiled;
    return (scope) => {
      try {
        return finish(evaluate(scope));
      } catch (error) {
        throw failure(error, `"${text}"`, at());
      }
    };
  }

  private compiled({ expression, text, at, fault }: Formula): Evaluate<Scope> {
    try {
      if (fault) throw fault;
      return compileExpression(expression, this.environment);
    } catch (thrown) {
      const error = failure(thrown, `"${text}"`, at(), 'INVALID_EXPRESSION');
      if (!this.options.onFaultyExpression) throw error;
      this.options.onFaultyExpression(error);
      return () => {
        throw error;
      };
    }
  }

  test(formula: Formula): (scope: Scope) => boolean {
    return this.formula(formula, isTrue);
  }

  private text(node: SubstitutionNode): (scope: Scope) => string {
    const decimal = isDecimal(node.formula.expression, this.environment);
    return this.formula(node.formula, (value) =>
      substitutedText(decimal ? doubleText(value) : value, node, this.options.syntax.dialect),
    );
  }

  private reader(slot: Slot): Evaluate<Scope> {
    if (slot.mode === 'OUT') return () => null;
    const readPath = this.names.pathReader(slot.path, (holder, name) => {
      const why = suspectAbsence(holder, name);
      if (why) this.options.trap('INVALID_PARAMETER', `#{${slot.property}} binds NULL, since ${why}`, slot.at);
    });
    const read = this.withPropertyType(slot, readPath);
    return (scope) => {
      try {
        return read(scope);
      } catch (error) {
        throw failure(error, `#{${slot.property}}`, slot.at);
      }
    };
  }

  /** Whether the value is bound as it is read, whatever the class of the object that holds it. */
  bindsAsRead(slot: Slot): boolean {
    return this.options.propertyWriter?.(slot) === undefined;
  }

  private withPropertyType(slot: Slot, read: Evaluate<Scope>): Evaluate<Scope> {
    const write = this.options.propertyWriter?.(slot);
    if (!write) return read;
    const holderOf: Evaluate<Scope> =
      slot.path.length > 1 ? this.names.pathReader(slot.path.slice(0, -1), () => {}) : (scope) => scope.parameter;
    return (scope) => {
      const value = read(scope);
      return value == null ? value : write(holderOf(scope), value);
    };
  }

  private value(slot: Slot): Step {
    const read = this.reader(slot);
    const { name } = slot.path[0];
    const local = this.names.localOf(name);
    if (local === undefined) return (scope) => void scope.values.push(read(scope));
    const mayBeBoundLater = this.bound.has(name);
    const whole = slot.path.length === 1 && slot.mode !== 'OUT';
    return (scope) => {
      const value = scope.locals[local];
      if (value !== undefined || !mayBeBoundLater)
        return void scope.values.push(whole && value !== undefined ? value : read(scope));
      // MyBatis reads values last, so a <bind> also serves the placeholders above it.
      const position = scope.values.push(null) - 1;
      (scope.late ??= []).push(() => (scope.values[position] = read(scope)));
    };
  }

  private list({ slot }: ValueNode): Step {
    const read = this.reader(slot);
    return (scope) => {
      const value = read(scope);
      const items = listOf(value);
      scope.decisions.push(items?.length ?? NOT_A_LIST);
      if (items) for (let index = 0; index < items.length; index++) scope.values.push(items[index] ?? null);
      else scope.values.push(value);
    };
  }

  private computed({ parts, at }: ComputedValueNode): Step {
    const texts = parts.map((part) => (typeof part === 'string' ? () => part : this.text(part)));
    return (scope) => {
      const content = texts.map((text) => text(scope)).join('');
      scope.decisions.push(content);
      scope.values.push(this.reader(parseSlot(content, at))(scope));
    };
  }

  private choice({ branches }: ChoiceNode): Step {
    const tests = branches.map(({ test }) => (test ? this.test(test) : () => true));
    const bodies = branches.map(({ body }) => this.sequence(body));
    return (scope) => {
      let index = 0;
      while (index < tests.length && !tests[index](scope)) index++;
      scope.decisions.push(index);
      if (index < bodies.length) bodies[index](scope);
    };
  }

  private loop(node: LoopNode): Step {
    const nullable = node.nullable ?? this.options.nullableOnForEach;
    const collection = this.formula(node.collection, (value) => itemsOf(value, nullable));
    const [open, separator, body, close] = [node.open, node.separator, node.body, node.close].map((part) =>
      this.sequence(part),
    );
    const item = this.names.declare(node.item ?? '');
    const index = this.names.declare(node.index ?? ' ');
    return (scope) => {
      const items = collection(scope);
      const { locals } = scope;
      scope.decisions.push(items.length);
      if (node.makesRows) scope.rows ??= items;
      if (items.length === 0) return;
      const outerItem = locals[item];
      const outerIndex = locals[index];
      open(scope);
      for (let turn = 0; turn < items.length; turn++) {
        const value = items[turn];
        const isEntry = value instanceof Entry;
        locals[item] = (isEntry ? value.value : value) ?? null;
        locals[index] = isEntry ? value.key : turn;
        if (separator !== doNothing) separator(scope);
        body(scope);
      }
      locals[item] = outerItem;
      locals[index] = outerIndex;
      close(scope);
    };
  }
}

function itemsOf(value: unknown, nullable: boolean): readonly unknown[] {
  if (Array.isArray(value)) return value as unknown[];
  if (value == null && nullable) return [];
  if (value == null)
    throw new Fault('the collection of <foreach> is null. Pass a list, guard it with <if>, or add nullable="true"');
  const entries = entriesOf(value);
  if (entries) return entries.map(([key, item]) => new Entry(key, item));
  if (isObject(value) && Symbol.iterator in value) return [...(value as Iterable<unknown>)];
  throw new Fault(`<foreach> needs an array, Set, Map or object, not ${describeKind(value)}`);
}

/** Says why a property that is not there looks like a mistake, if it does. */
function suspectAbsence(holder: unknown, name: string): string | undefined {
  if (typeof holder !== 'object') return `${describeKind(holder)} has no "${name}".`;
  const lookalike = lookalikeOf(holder, name);
  return lookalike && `the object has no "${name}". It has "${lookalike}".`;
}
