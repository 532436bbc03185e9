import eslint from '@eslint/js';
import tseslint from 'typescript-eslint';

/** Forbids a layer the folders above it and, for the pure layers, RxJS, sockets and timers. */
function layer(files, above, { pure = false } = {}) {
  const patterns = [
    {
      regex: `^(\\.\\./)+(src/)?(${above.join('|')})/`,
      message: 'Imports point one way: see docs/architecture.md.',
    },
  ];
  if (pure) {
    patterns.push({
      regex: '^(rxjs|node:(dgram|net|http|fs|timers))',
      message: 'This layer is handed bytes and the time.',
    });
  }
  return { files, rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

const top = ['cli', 'inspector', 'testing', 'analysis'];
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
    files: ['src/{core,wire,algorithms,media}/**', 'elements/**'],
    ignores: ['src/core/clock/**'],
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
  layer(['src/wire/**'], [...top, 'elements', 'core', 'net', 'media', 'algorithms'], { pure: true }),
  layer(['src/algorithms/**'], [...top, 'elements', 'core', 'net', 'media'], { pure: true }),
  layer(['src/core/**'], [...top, 'elements', 'net', 'media', 'algorithms', 'wire']),
  layer(['src/net/**', 'src/media/**', 'src/streams/**'], [...top, 'elements']),
  layer(['elements/**'], [...top, 'core/(runtime|description)']),
);
