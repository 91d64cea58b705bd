import { Planner } from '../../hydrate/planner';
import type { Catalog } from '../../mapper/catalog';
import type { Statement } from '../../mapper/model';
import { Fault } from '../../support/errors';
import { suggest } from '../../support/suggest';
import type { Column } from '../../values/column';
import type { Findings } from '../findings';
import type { Output } from '../infer/scope';
import { combinationsOf } from '../mappers/combinations';
import type { Describer } from '../mappers/describer';
import { ITEM } from '../mappers/paths';
import { Variants } from '../mappers/variants';
import { samplesOf } from './bound-values';
import { DeclaredParameters } from './declared-parameters';
import { expectationsIn, type Form, formsOf } from './forms';
import { Gatherer } from './gather';
import { addKeys, parameterTypes, type ParameterTypes, typeKey } from './parameters';
import { type BoundText, outputsOf, type ResultColumn, resultColumnsOf } from './result-columns';
import { type ResultNames, type ResultType, ResultTypes } from './results';
import { overridesOf, type StatementOverride } from './statement-overrides';
import { union } from './type-text';
import type { ValueTypes } from './value-types';

export interface StatementTypes {
  readonly parameter: ParameterTypes;
  /** `undefined` when it gives no rows. */
  readonly result: ResultType | undefined;
}

/** What the typing of all statements shares. */
export interface Typing {
  readonly catalog: Catalog;
  readonly describer: Describer;
  readonly values: ValueTypes;
  readonly findings: Findings;
}

/** The label that a made-up `${}` in the select list gives. */
const MADE_UP_LABEL = /^(1|1 = 1|\?column\?)$/;

/** Types one statement: first its parameter, and then its result, which may depend on that. */
export class StatementTyper {
  /** Why its result cannot be known. */
  #doubt: string | undefined;
  #elsewhere: (readonly Output[])[] | undefined;
  #hasOpenText = false;

  constructor(
    private readonly statement: Statement,
    private readonly typing: Typing,
  ) {}

  async types(names: ResultNames): Promise<StatementTypes> {
    const { statement } = this;
    const { catalog, describer, findings } = this.typing;
    const overrides = overridesOf(statement, catalog, findings);
    const forms = await formsOf(statement, describer);
    this.#hasOpenText = new Variants(statement).hasOpenText;
    const gatherer = await this.#gather(forms, overrides.parameters);
    const results: ResultType[] = [];
    const labels = new Set<string>();
    for (const form of forms) {
      const columns = this.#columnsOf(form);
      if (!columns) continue;
      for (const { name } of columns) labels.add(name);
      const typed = await this.#resultColumns(form, columns, gatherer);
      const own = typed.map((column, at) => this.#overridden(column, columns[at], overrides.columns));
      results.push(...this.#resultOf(form, columns, own, names));
    }
    for (const override of this.#doubt ? [] : overrides.columns)
      if (![...labels].some((label) => isLabel(label, override))) this.#refuse(override, 'column', labels);
    return { parameter: parameterTypes(gatherer.root, statement), result: this.#merged(results) };
  }

  async #gather(forms: readonly Form[], overrides: readonly StatementOverride[]): Promise<Gatherer> {
    const { statement } = this;
    const { catalog, describer, values } = this.typing;
    const keySelect = statement.selectKey?.statement;
    const keyForms = keySelect ? await formsOf(keySelect, describer) : [];
    const gatherer = new Gatherer(await expectationsIn([...forms, ...keyForms], describer), catalog, values);
    gatherer.add(statement.template.nodes);
    if (keySelect) gatherer.add(keySelect.template.nodes);
    const keys = addKeys(gatherer.root, statement);
    gatherer.addDeclared(new DeclaredParameters(statement, catalog.registry));
    const keyType = await this.#keyType(forms);
    for (const key of keys) typeKey(key, statement, keyType);
    for (const override of overrides) {
      const usage = gatherer.root.find(override.name.match(/\[\]|[^.[\]]+/g) ?? [ITEM]);
      if (usage) usage.own = { type: values.ofOverride(override), nullable: override.nullable };
      else this.#refuse(override, 'parameter', gatherer.root.children.keys());
    }
    return gatherer;
  }

  async #keyType(forms: readonly Form[]): Promise<string> {
    const { catalog, describer, values } = this.typing;
    const selected = this.statement.selectKey?.statement.resultMaps[0]?.type;
    const conversion = catalog.registry.conversionOf({ javaType: selected });
    // A whole number is taken to fit the table's key, which may have a type of the user's.
    if (typeof conversion === 'string' && !['int', 'long', 'object'].includes(conversion))
      return values.ofScalar(conversion);
    const written = forms.find(({ text }) => text.insert)?.text.insert?.table;
    const table = written === undefined ? undefined : await describer.schema.load(written);
    const named = this.statement.generatedKeys?.columns[0]?.toLowerCase();
    const key = table?.columns.find(({ name, serial }) => (named ? name.toLowerCase() === named : serial));
    if (!table || !key) return 'unknown';
    return values.ofOverride(describer.schema.overrideOf(table, key.name) ?? {}) ?? values.ofKind(key);
  }

  /** The columns of a form that gives rows. */
  #columnsOf({ verdict, trustworthy, isBare }: Form): readonly Column[] | undefined {
    const { id, at } = this.statement;
    if (verdict.kind === 'sound') {
      if (trustworthy || !verdict.columns.some(({ name }) => MADE_UP_LABEL.test(name)))
        return verdict.columns.length > 0 ? verdict.columns : undefined;
      this.#doubt = 'its columns come from ${…}';
    } else if (isBare) {
      return undefined;
    } else if (verdict.kind === 'refused' && trustworthy) {
      this.typing.findings.add('error', 'sql', at, `${id}: ${verdict.reason}`, id);
    } else {
      this.#doubt = trustworthy ? verdict.reason : 'it needs the text of its ${…}';
    }
    return undefined;
  }

  #bound({ text, slots }: Pick<Form, 'text' | 'slots'>, gatherer: Gatherer): BoundText {
    const [first] = text.compound ? text.pieces : [{ text, slots: [...slots.keys()] }];
    const bindings = first.slots.map((position) => {
      const value = gatherer.boundValueOf(slots[position]);
      return {
        samples: samplesOf(slots[position], value, this.typing.catalog.registry),
        nullable: value?.nullable ?? true,
      };
    });
    return { text: first.text, bindings, hasOpenText: this.#hasOpenText };
  }

  /** The columns of every combination of its branches. Those that are no SQL give none. */
  async #outputsOfCombinations(gatherer: Gatherer): Promise<(readonly Output[])[]> {
    const { describer } = this.typing;
    const shapes = combinationsOf(this.statement);
    const all: (readonly Output[])[] = [];
    for (const shape of shapes.length > 1 ? shapes : []) {
      const outputs = await outputsOf(this.#bound(describer.textOf(shape), gatherer), describer);
      if (outputs) all.push(outputs);
    }
    return all;
  }

  async #resultColumns(form: Form, columns: readonly Column[], gatherer: Gatherer): Promise<ResultColumn[]> {
    const { describer, findings } = this.typing;
    const { id, at } = this.statement;
    const elsewhere = (this.#elsewhere ??= await this.#outputsOfCombinations(gatherer));
    const result = await resultColumnsOf(this.#bound(form, gatherer), { columns, elsewhere }, describer);
    if (!result.isAnalysed)
      findings.add(
        'unchecked',
        'sql',
        at,
        `The columns of ${id} are typed as nullable: its SQL cannot be followed.`,
        id,
      );
    return result.columns;
  }

  #overridden(column: ResultColumn, { name }: Column, overrides: readonly StatementOverride[]): ResultColumn {
    const override = overrides.find((each) => isLabel(name, each));
    if (!override) return column;
    const { nullable } = override;
    const fact = nullable === undefined ? column.fact : { ...column.fact, nullable, sides: [] };
    return { ...column, fact, ownType: this.typing.values.ofOverride(override) };
  }

  #resultOf(form: Form, columns: readonly Column[], typed: readonly ResultColumn[], names: ResultNames): ResultType[] {
    const { id, at, resultMaps } = this.statement;
    const { catalog, values, findings } = this.typing;
    const { settings, registry } = catalog;
    try {
      const planner = new Planner(resultMaps[0], columns, { settings, registry, warn: () => {}, trap: () => {} });
      return [new ResultTypes({ planner, values, names }, typed).ofRows()];
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      if (!form.isBare) findings.add('error', 'missing-column', at, `${id}: ${error.message}`, id);
      return [];
    }
  }

  #merged(results: readonly ResultType[]): ResultType | undefined {
    const { id, at, kind, resultMaps } = this.statement;
    const isUnknown =
      resultMaps.length > 1 || (kind === 'select' && (this.#doubt !== undefined || results.length === 0));
    if (isUnknown && this.#doubt)
      this.typing.findings.add('unchecked', 'sql', at, `The result of ${id} is typed as unknown: ${this.#doubt}.`, id);
    if (isUnknown) return { type: 'unknown', nullable: false };
    if (results.length === 0) return undefined;
    return { type: union(...results.map(({ type }) => type)), nullable: results.some(({ nullable }) => nullable) };
  }

  #refuse({ name, at }: StatementOverride, what: string, known: Iterable<string>): void {
    const { id } = this.statement;
    this.typing.findings.add('error', 'ts-type', at, `${id} has no ${what} "${name}".${suggest(name, known)}`, id);
  }
}

const isLabel = (label: string, { name }: StatementOverride): boolean => label.toLowerCase() === name.toLowerCase();
