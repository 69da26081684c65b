import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

/** The layers of src/, in order. A folder may import those before it, and the files at the top of src/. */
const core = [
  'activities',
  'source',
  'metadata',
  'registry',
  'plan',
  'ownership',
  'execution',
  'planning',
  'container',
];
const mayImport = {
  ...Object.fromEntries(core.map((folder, at) => [folder, core.slice(0, at)])),
  inspect: core,
  support: core,
  application: [...core, 'support'],
};
const folders = [...Object.keys(mayImport), 'testing', 'node', 'http', 'cli'];

function importRule(files, allowed) {
  const others = folders.filter((folder) => !allowed.includes(folder));
  const patterns = [
    {
      regex: `^\\.\\.?/(?!container/container\\.js)(${others.join('|')})/`,
      message: 'Imports run one way: see docs/architecture.md.',
    },
    { regex: '^node:', message: 'Only the other entry points may depend on Node.' },
  ];
  if (!allowed.includes('container')) {
    patterns.push({
      regex: '/container/container\\.js$',
      allowTypeImports: true,
      message: 'Only its type may point back.',
    });
  }
  return { files, rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] } };
}

export default defineConfig(
  { ignores: ['**/dist', '**/.tmp', 'test/compat/fixtures'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    rules: {
      // The compiler checks names in src/, and running the rest does.
      'no-undef': 'off',
      curly: ['error', 'multi-line'],
      // The formatter decides where lines break.
      'no-unexpected-multiline': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', varsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['src/**', 'plugin/src/**'],
    extends: [ts.configs.recommendedTypeCheckedOnly],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // What users throw passes through unchanged, whatever it is.
      '@typescript-eslint/prefer-promise-reject-errors': 'off',
    },
  },
  // The library writes through src/log.ts, so that the option `log` gets all of it.
  { files: ['src/**'], ignores: ['src/cli/**'], rules: { 'no-console': 'error' } },
  { ...importRule(['src/*.ts'], []), ignores: ['src/index.ts'] },
  Object.entries(mayImport).map(([folder, allowed]) => importRule([`src/${folder}/**`], [folder, ...allowed])),
  { files: ['test/package/types/**'], rules: { '@typescript-eslint/no-unsafe-declaration-merging': 'off' } },
  { files: ['test/compat/**', '**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
);
