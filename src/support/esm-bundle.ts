// A bundle in ES module format has no `require`, which we, mysql2 and pg need for Node's own modules. esbuild's stand-in
// throws "Dynamic require" unless it finds a global one. So each entry point imports this file before any other.

function canRequire(): boolean {
  try {
    return Boolean(require('node:module'));
  } catch {
    return false;
  }
}

function provideRequire(): NodeJS.Require | undefined {
  if (canRequire() || !process.getBuiltinModule) return undefined;
  const program = process.getBuiltinModule('node:path').resolve(process.argv[1] ?? 'index.js');
  globalThis.require = process.getBuiltinModule('node:module').createRequire(program);
  return globalThis.require;
}

/** Inside such a bundle, loads a package from the `node_modules` of the running program. Elsewhere it is undefined. */
export const requireBesideBundle: ((name: string) => unknown) | undefined = provideRequire();
