import { Labels } from '../../hydrate/labels';
import { isJoined, type Mapping, type ResultMap, type Statement, variantsOf } from '../../mapper/model';
import { ensure } from '../../support/kinds';
import { nearest } from '../../support/suggest';
import type { Column } from '../../values/column';
import { placeOfAttribute } from '../../xml/element';
import type { Findings } from '../findings';

interface Gap {
  readonly statement: Statement;
  readonly mapping: Mapping;
  readonly column: string;
  readonly labels: Labels;
}

const SHOWN = 6;

/**
 * Finds the columns that result maps name and selects do not return. One map often serves many selects, each
 * returning a part, so a gap is only pointed at when no select fills it, or when it is an id that rows are merged by.
 * Taking a part of another file's map is so usual that it is not reported at all.
 */
export class ColumnGaps {
  private readonly gaps: Gap[] = [];
  private readonly returned = new Map<Labels, Set<Mapping>>();
  private readonly filled = new Set<Mapping>();

  add(statement: Statement, results: readonly (readonly Column[])[]): void {
    if (results.length === 0 || statement.resultMaps.length > 1) return;
    const columns = [...new Map(results.flat().map((column) => [column.name.toLowerCase(), column])).values()];
    if (columns.length > 0) this.visit(statement, statement.resultMaps[0], '', new Labels(columns), []);
  }

  /** A select that cannot be described may fill any of its map. */
  excuse(map: ResultMap): void {
    for (const mapping of [...variantsOf(map)].flatMap(({ args, mappings }) => [...args, ...mappings])) {
      if (this.filled.has(mapping)) continue;
      this.filled.add(mapping);
      if (mapping.nested) this.excuse(mapping.nested);
    }
  }

  private visit(
    statement: Statement,
    map: ResultMap,
    prefix: string,
    labels: Labels,
    ancestors: readonly ResultMap[],
  ): void {
    for (const mapping of new Set([...variantsOf(map)].flatMap(({ args, mappings }) => [...args, ...mappings]))) {
      if (isJoined(mapping)) {
        const inner = prefix + (mapping.columnPrefix ?? '');
        const recursive = mapping.nested === map || ancestors.includes(mapping.nested);
        if (!recursive || (mapping.columnPrefix && labels.under(inner).length > 0))
          this.visit(statement, mapping.nested, inner, labels, [...ancestors, map]);
        continue;
      }
      for (const column of mapping.select?.keys.map((key) => key.column) ?? mapping.column?.split(',') ?? []) {
        if (labels.indexOf(prefix + column.trim()) === undefined)
          this.gaps.push({ statement, mapping, column: prefix + column.trim(), labels });
        else for (const set of [this.filled, ensure(this.returned, labels, () => new Set())]) set.add(mapping);
      }
    }
  }

  report(findings: Findings): void {
    const partial = new Map<Statement, Set<string>>();
    const unfilled = new Map<Mapping, Gap[]>();
    for (const gap of this.gaps) {
      const { statement, mapping, column, labels } = gap;
      const { mappings } = statement.resultMaps[0];
      const hasChildren = mappings.some(
        ({ many, nested }) =>
          many && nested?.mappings.some((child) => child.isId && this.returned.get(labels)?.has(child)),
      );
      if (mapping.isId && mappings.includes(mapping) && hasChildren) {
        findings.add(
          'warning',
          'missing-column',
          statement.at,
          `${statement.id} does not return the <id> column "${column}", so its rows are never merged.`,
          statement.id,
        );
      } else if (!this.filled.has(mapping)) ensure(unfilled, mapping, () => []).push(gap);
      else if (mapping.at.source === statement.at.source) ensure(partial, statement, () => new Set()).add(column);
    }
    for (const [mapping, [{ statement, column, labels }, ...others]] of unfilled) {
      const claimed = [...(this.returned.get(labels) ?? [])].map((each) => each.column?.toLowerCase());
      const meant = nearest(
        column,
        labels.columns.map(({ name }) => name).filter((name) => !claimed.includes(name.toLowerCase())),
      );
      const at = placeOfAttribute({ name: '', attributes: {}, children: [], at: mapping.at }, 'column');
      const more = others.length > 0 ? ', and neither does any other select of this map' : '';
      findings.add(
        'warning',
        'missing-column',
        at,
        `${statement.id} does not return the column "${column}"${more}, so "${mapping.property}" is never set.${meant ? ` Did you mean "${meant}"?` : ''}`,
        statement.id,
      );
    }
    for (const [{ id, at }, columns] of partial) {
      const list =
        [...columns].slice(0, SHOWN).join(', ') + (columns.size > SHOWN ? ` and ${columns.size - SHOWN} more` : '');
      findings.add(
        'warning',
        'missing-column',
        at,
        `${id} leaves out columns that its result map names and other selects return: ${list}.`,
        id,
      );
    }
  }
}
