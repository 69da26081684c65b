import { resolve } from 'node:path';
import ts from 'typescript';

const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
const { options } = ts.convertCompilerOptionsFromJson(
  { ...config.compilerOptions, paths: { keelson: [resolve('src/index.ts')] } },
  '.',
);

/** What the compiler says of these modules, which may import Keelson and any installed package. */
export function typeErrorsIn(...modules: string[]) {
  const files = new Map(modules.map((source, at) => [resolve(`test/migration/module-${at}.mts`), source]));
  const host = ts.createCompilerHost(options);
  host.readFile = (name) => files.get(name) ?? ts.sys.readFile(name);
  const program = ts.createProgram([...files.keys()], options, host);
  const errors = [...files.keys()].flatMap((name) => ts.getPreEmitDiagnostics(program, program.getSourceFile(name)));
  return ts.formatDiagnostics(errors, host);
}
