import eslint from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import importX from 'eslint-plugin-import-x';
import tseslint from 'typescript-eslint';

/** Keeps RxJS, sockets, files and timers out of a layer that is handed bytes and the time. */
const noFramework = {
  regex: '^(rxjs|node:(dgram|net|http|fs|timers|child_process))',
  message: 'This layer is handed bytes and the time.',
};

/** Forbids the files of `target` to import those of `from`. */
function oneWay(target, from) {
  return { target, from, message: 'Imports point one way: see docs/architecture.md.' };
}

const folders = (...names) => names.map((name) => `src/${name}/**`);
const top = folders('app', 'cli', 'inspector', 'testing');
const stateMachines = ['src/features/*/*.ts', 'src/features/captures/{formats,tallies}/*.ts'];
const useTheClock = 'Use the pipeline clock, so that a virtual run repeats exactly.';

export default tseslint.config(
  { ignores: ['dist', 'build', 'test/fixtures'] },
  eslint.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ['**/*.js', '**/*.mjs'],
    languageOptions: {
      globals: { process: 'readonly', console: 'readonly', Buffer: 'readonly', URL: 'readonly' },
    },
  },
  {
    files: ['src/**/*.{ts,tsx}', 'elements/**/*.ts', 'scripts/**/*.ts', 'bench/**/*.ts'],
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/consistent-type-imports': ['error', { disallowTypeAnnotations: false }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  {
    files: ['src/{core,wire,features,media}/**', 'elements/**'],
    ignores: ['src/core/clock/**', 'src/features/*/page/**'],
    rules: {
      'no-restricted-globals': [
        'error',
        ...['setTimeout', 'setInterval', 'setImmediate', 'performance'].map((name) => ({
          name,
          message: useTheClock,
        })),
      ],
      'no-restricted-properties': [
        'error',
        { object: 'Date', property: 'now', message: useTheClock },
        { object: 'Math', property: 'random', message: 'Use the seeded random source.' },
      ],
    },
  },
  {
    files: ['src/wire/**', ...stateMachines],
    rules: { 'no-restricted-imports': ['error', { patterns: [noFramework] }] },
  },
  {
    files: ['src/{core,wire,net,media,features}/**/*.ts'],
    ignores: ['src/features/*/page/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: 'PropertyDefinition[value=null][readonly!=true] > * > TSUnionType > TSUndefinedKeyword',
          message:
            'Write "= undefined". A field that appears later changes the shape, which slows every packet.',
        },
      ],
    },
  },
  {
    files: ['src/*'],
    ignores: ['src/index.ts', 'src/algorithms.ts'],
    rules: {
      'no-restricted-syntax': ['error', { selector: 'Program', message: 'Only entry points stand in src/.' }],
    },
  },
  {
    files: ['src/**/*.{ts,tsx}', 'elements/**/*.ts'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts', '.tsx'],
      'import-x/resolver-next': [createTypeScriptImportResolver()],
    },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': [
        'error',
        {
          zones: [
            oneWay(folders('wire'), [...top, ...folders('core', 'net', 'media', 'features'), 'elements/**']),
            oneWay(folders('core'), [...top, ...folders('wire', 'net', 'media', 'features'), 'elements/**']),
            oneWay(folders('net', 'media'), [...top, ...folders('features'), 'elements/**']),
            oneWay(stateMachines, [...top, ...folders('core', 'net', 'features/*/pipeline'), 'elements/**']),
            oneWay(folders('features/*/pipeline'), [...top, 'elements/**']),
            oneWay(['elements/**'], [...top, ...folders('core/runtime', 'core/description')]),
          ],
        },
      ],
    },
  },
);
