// Holds the public API against the reports in api/. With --accept it rewrites them.
// Either way it fails on a forgotten export, an undocumented item and an @example that does not compile.
import { resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { forgottenExports, undocumentedItems, unknownTags } from './api/comments.mjs';
import { brokenExamples } from './api/examples.mjs';
import { entries, readSurface } from './api/surface.mjs';

const accept = process.argv.includes('--accept');

const surface = readSurface();
const problems = [forgottenExports, undocumentedItems, unknownTags, brokenExamples].flatMap((find) => find(surface));
if (problems.length > 0) {
  console.error(`${problems.join('\n')}\n\nSee "The public API" in CONTRIBUTING.md.`);
  process.exitCode = 1;
}

for (const { path, types } of entries) {
  const config = ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve(),
      mainEntryPointFilePath: resolve(types),
      compiler: {
        overrideTsconfig: {
          compilerOptions: { strict: true, module: 'node16', target: 'es2022', types: ['node'], skipLibCheck: true },
          files: [types],
        },
      },
      newlineKind: 'lf',
      apiReport: {
        enabled: true,
        reportFileName: path === '.' ? 'tybatis' : path.slice(2),
        reportFolder: resolve('api'),
        reportTempFolder: resolve('temp/api'),
        includeForgottenExports: true,
      },
      messages: {
        extractorMessageReporting: { default: { logLevel: 'none' } },
        tsdocMessageReporting: { default: { logLevel: 'none' } },
      },
    },
  });
  const messageCallback = (message) => (message.handled = message.logLevel !== 'error');
  const { apiReportChanged, errorCount } = Extractor.invoke(config, { localBuild: accept, messageCallback });
  if (errorCount > 0 || (apiReportChanged && !accept)) {
    console.error(
      `The API of "${path}" differs from its report. If that is meant, run npm run api -- --accept and commit api/.`,
    );
    process.exitCode = 1;
  }
}
