import { ensure } from '../../support/kinds';
import { words } from '../../support/words';
import type { Findings } from '../findings';
import type { TypeDeclaration } from '../java/syntax';
import { identifier } from './text';

/** What generated code means by these names. */
const IN_USE =
  words(`Array Buffer Date Error Map Math Object Partial Promise Record String AsyncIterableIterator Long Example
  CallOptions PageRequest TypeHandler FactoryOptions options support index`);

const capitalised = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);

/** Gives each Java type one TypeScript name. Java tells types apart by their packages, and one index cannot. */
export class Names {
  readonly #given = new Map<TypeDeclaration, string>();
  /** In lower case, since each is also the name of a file. */
  readonly #taken = new Map<string, TypeDeclaration>();

  constructor(private readonly findings: Findings) {}

  of(declaration: TypeDeclaration): string {
    return ensure(this.#given, declaration, () => {
      const name = this.#freeName(declaration);
      this.#taken.set(name.toLowerCase(), declaration);
      if (name !== declaration.name) {
        this.findings.add(
          'differs',
          declaration.at,
          `${declaration.fullName} is called ${name}, since its own name is taken.`,
        );
      }
      return name;
    });
  }

  #freeName(declaration: TypeDeclaration): string {
    const own = identifier(declaration.name);
    const isFree = (name: string): boolean => !IN_USE.has(name) && !this.#taken.has(name.toLowerCase());
    if (isFree(own)) return own;
    const rival = this.#taken.get(own.toLowerCase())?.fullName.split(/[.$]/) ?? [];
    const qualifiers = declaration.fullName
      .split(/[.$]/)
      .slice(0, -1)
      .filter((part) => !rival.includes(part));
    const qualified = qualifiers.map((part) => identifier(capitalised(part) + own)).find(isFree);
    if (qualified !== undefined) return qualified;
    let number = 2;
    while (!isFree(`${own}${number}`)) number++;
    return `${own}${number}`;
  }
}
