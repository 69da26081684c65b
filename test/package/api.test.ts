import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { expect, test } from 'vitest';
import { folderWith, project, tsconfig } from './project.js';

// After an intended change, `npm run api` rewrites the reports.
test.each(['index', 'testing', 'node', 'fetch', 'http', 'express', 'fastify', 'hono', 'koa'])(
  'the public API of %s is as reported, and documented',
  async (entry) => {
    const projectFolder = folderWith(`api-${entry}`, { 'package.json': { name: 'keelson' } });
    // Left in node_modules, the shared declaration files would be taken for another package's.
    cpSync(join(project, 'node_modules/keelson/dist'), projectFolder, { recursive: true });
    const mainEntryPointFilePath = join(projectFolder, `${entry}.d.cts`);
    const config = ExtractorConfig.prepare({
      configObjectFullPath: undefined,
      packageJsonFullPath: join(projectFolder, 'package.json'),
      configObject: {
        projectFolder,
        mainEntryPointFilePath,
        newlineKind: 'lf',
        compiler: { overrideTsconfig: { ...tsconfig(), files: [mainEntryPointFilePath] } },
        apiReport: {
          enabled: true,
          reportFileName: entry,
          reportFolder: projectFolder,
          reportTempFolder: join(projectFolder, 'temp'),
          includeForgottenExports: entry === 'index',
        },
      },
    });
    Extractor.invoke(config, { localBuild: true, messageCallback: (message) => (message.handled = true) });
    const report = readFileSync(join(projectFolder, `${entry}.api.md`), 'utf8');
    expect(report).not.toMatch(/@public \(undocumented\)\nexport /);
    await expect(report).toMatchFileSnapshot(`api/${entry}.api.md`);
  },
);
