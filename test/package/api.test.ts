import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { expect, test } from 'vitest';
import { folderWith, project, tsconfig } from './project.js';

const entries = ['index', 'testing', 'node', 'fetch', 'http', 'express', 'fastify', 'hono', 'koa'];
const projectFolder = folderWith('api', { 'package.json': { name: 'keelson' } });
// Left in node_modules, the shared declaration files would be taken for another package's.
cpSync(join(project, 'node_modules/keelson/dist'), projectFolder, { recursive: true });
const fileOf = (entry) => join(projectFolder, `${entry}.d.cts`);

const configOf = (entry) =>
  ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: join(projectFolder, 'package.json'),
    configObject: {
      projectFolder,
      mainEntryPointFilePath: fileOf(entry),
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { ...tsconfig(), files: entries.map(fileOf) } },
      apiReport: {
        enabled: true,
        reportFileName: entry,
        reportFolder: projectFolder,
        reportTempFolder: join(projectFolder, 'temp'),
      },
    },
  });
const compilerState = CompilerState.create(configOf('index'));

/** An entry point's report, and the types that its signatures mention and it does not export. */
function extract(entry) {
  const forgotten = [];
  function messageCallback(message) {
    message.handled = true;
    if (message.messageId === 'ae-forgotten-export') forgotten.push(/"(.+?)"/.exec(message.text)[1]);
  }
  Extractor.invoke(configOf(entry), { localBuild: true, compilerState, messageCallback });
  return { forgotten, report: readFileSync(join(projectFolder, `${entry}.api.md`), 'utf8') };
}

const extracted = Object.fromEntries(entries.map((entry) => [entry, extract(entry)]));

// After an intended change, `npm run api` rewrites the reports.
test.each(entries)('the public API of %s is as reported, and documented', async (entry) => {
  const { report } = extracted[entry];
  expect(report).not.toMatch(/@public \(undocumented\)\nexport /);
  await expect(report).toMatchFileSnapshot(`api/${entry}.api.md`);
});

test.each(entries)('each type that the public API of %s mentions is exported from there or from keelson', (entry) => {
  const fromKeelson = extracted.index.report.match(/(?<=^export (?:abstract )?\w+ )\w+/gm);
  expect(extracted[entry].forgotten.filter((name) => !fromKeelson.includes(name))).toEqual([]);
});
