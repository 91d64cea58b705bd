// The order of the folders is held by ESLint. This finds circles, also inside a folder and through type imports.
export default {
  forbidden: [
    { name: 'no-circular', comment: 'See docs/architecture.md.', severity: 'error', from: {}, to: { circular: true } },
  ],
  options: { includeOnly: '^src/', tsPreCompilationDeps: true },
};
