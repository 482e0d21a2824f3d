import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const folders = (...names) => `^(\\.\\./)+(${names.join('|')})/`;
const framework = {
  regex: '^(@nestjs/|typeorm|bullmq|fastify)',
  message: 'This layer knows no framework.',
};
const services = {
  regex: folders(
    'auth',
    'cli',
    'database',
    'documents',
    'runs',
    'secrets',
    'settings',
    'sources',
    'push',
    'operations',
    'platform',
    'api',
    'webhooks',
  ),
  message: 'Imports point one way: controllers, services, engine, connector contract.',
};
const engine = {
  regex: folders('sync', 'extraction', 'chunking'),
  message: 'Connectors import only the contract, network/, text/ and connectors/shared/.',
};
const namedConnector = {
  regex: '/connectors/(registry|(?!shared/)[^/]+/)',
  message: 'The engine never names a connector.',
};
const controller = {
  regex: '\\.controller\\.js$',
  message: 'Only a module imports a controller.',
};
const server = {
  regex: '^(\\.\\./|node:)',
  message: 'The client runs anywhere and imports nothing of the server.',
};

const restrict = (files, ...patterns) => ({
  files,
  ignores: ['**/*.test.ts', '**/*.module.ts'],
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});

export default tseslint.config(
  { ignores: ['dist', 'coverage', '.headwater'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.jest } },
    rules: {
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', ignoreRestSiblings: true },
      ],
    },
  },
  {
    files: ['{src,console}/**/*.{ts,tsx}'],
    ignores: ['**/*.test.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      'max-lines': ['error', { max: 300, skipBlankLines: true, skipComments: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', ignoreRestSiblings: true },
      ],
    },
  },
  restrict(['src/**'], controller),
  restrict(['src/{connectors,manifest,network,text}/**'], framework, services, engine),
  restrict(['src/{sync,extraction,chunking}/**'], framework, services, namedConnector),
  restrict(['src/client/**'], server),
);
