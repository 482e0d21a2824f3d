import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import headwater from './scripts/lint/plugin.js';

const unusedVariables = ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }];

export default tseslint.config(
  { ignores: ['dist', 'coverage', '.headwater'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.jest } },
    rules: {
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      '@typescript-eslint/no-unused-vars': unusedVariables,
    },
  },
  {
    files: ['{src,console}/**/*.{ts,tsx}'],
    ignores: ['**/*.test.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { headwater },
    rules: {
      'headwater/layers': 'error',
      'max-lines': ['error', { max: 300, skipBlankLines: true, skipComments: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/no-unused-vars': unusedVariables,
    },
  },
  {
    files: ['src/**/*.ts'],
    ignores: [
      '**/*.{repository,test}.ts',
      'src/infra/database/**',
      'src/modules/operations/backup/**',
      'src/connectors/{mysql,postgres}/**',
      'src/sdk/families/sql/**',
    ],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: "CallExpression[callee.property.name='query']",
          message: 'SQL belongs in the repository of its table.',
        },
      ],
    },
  },
);
