import type { PropertyType } from '../../values/property-type';
import type { Findings } from '../findings';
import type { TypeDeclaration } from '../java/syntax';
import type { Configuration } from '../read/configuration';
import type { XmlUsage } from '../read/xml-usage';
import type { Exported, Imports } from './imports';
import type { Types } from './types';

/** What every writer works from. */
export interface Context {
  readonly types: Types;
  readonly usage: XmlUsage;
  readonly config: Configuration;
  readonly findings: Findings;
}

/** A module that exports one thing. */
export interface GeneratedModule {
  readonly exported: Exported;
  readonly imports: Imports;
  readonly body: string;
}

export type PropertyTypes = Record<string, PropertyType>;

/** The handler that stands in for MyBatis Generator's setters, which trim their strings. */
export const TRIMMED = 'trimmed';

export const sourceNote = ({ fullName }: TypeDeclaration): string => `From ${fullName}.`;
