import type { CallOptions } from '../bind/call-options';
import { isPlainObject } from '../support/kinds';
import { Arguments } from '../template/scope';

/** In `params`, the name of an argument that is the whole parameter, and so has no name of its own. */
export const WHOLE_PARAMETER = '_parameter';
/** In `params`, the name of the argument that holds the call's options. */
export const CALL_OPTIONS = '_options';

export interface SplitArguments {
  readonly parameter: unknown;
  readonly options: CallOptions | undefined;
}

/** What the arguments of a mapper method mean for its statement. */
export function splitArguments(args: readonly unknown[], names: readonly string[] | undefined): SplitArguments {
  if (!names) return { parameter: args.length > 1 ? new Arguments(args, undefined) : args[0], options: undefined };
  const optionsAt = names.indexOf(CALL_OPTIONS);
  if (optionsAt === -1) return { parameter: parameterOf(args, names), options: trailingOptions(args, names) };
  const parameter = parameterOf(args.toSpliced(optionsAt, 1), names.toSpliced(optionsAt, 1));
  return { parameter, options: args[optionsAt] as CallOptions | undefined };
}

/** With declared names, one more argument is the call's options. */
function trailingOptions(args: readonly unknown[], names: readonly string[]): CallOptions | undefined {
  if (args.length !== names.length + 1) return undefined;
  const last = args[names.length];
  return isPlainObject(last) ? last : undefined;
}

function parameterOf(args: readonly unknown[], names: readonly string[]): unknown {
  if (names.length === 0) return undefined;
  if (names.length === 1 && names[0] === WHOLE_PARAMETER) return args[0];
  const named = names.map((_, at) => args[at]);
  return new Arguments(named, names);
}
