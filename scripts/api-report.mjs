// Holds the public API against the reports in api/. With --accept it rewrites them.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const accept = process.argv.includes('--accept');
const entries = Object.entries(JSON.parse(readFileSync('package.json', 'utf8')).exports).filter(
  ([, target]) => target.types,
);

for (const [path, { types }] of entries) {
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
