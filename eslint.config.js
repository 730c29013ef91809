import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

const RULE_SETS = ['guard', 'delegation', 'step-up', 'cascade', 'manifest', 'directory', 'authzen'];
const TEST_ENTRIES = ['conformance', 'testing'];

/** The folders that each folder of `src/` may import, besides `internal`. */
const MAY_IMPORT = {
  internal: [],
  contracts: [],
  common: ['contracts'],
  ...Object.fromEntries(RULE_SETS.map((folder) => [folder, ['contracts', 'common']])),
  ...Object.fromEntries(TEST_ENTRIES.map((folder) => [folder, ['contracts', 'common', ...RULE_SETS]])),
};

/** The subfolders of two folders, and the siblings that each may import. */
const SUBFOLDERS = {
  internal: {
    errors: [],
    values: ['errors'],
    documents: ['errors', 'values'],
    'test-aids': ['errors', 'values'],
  },
  conformance: {
    kit: [],
    identity: ['kit'],
    assurance: ['kit', 'identity'],
    authorization: ['kit'],
    delegation: ['kit', 'authorization'],
    governance: ['kit'],
    crypto: ['kit'],
    directory: ['kit'],
  },
};

function entryPatterns(folder) {
  const others = Object.keys(MAY_IMPORT).filter((other) => other !== folder && other !== 'internal');
  return [
    {
      regex: '^(?!\\.|type-fest$|@standard-schema/spec$)',
      message: 'The package has no dependencies and does no I/O.',
    },
    {
      regex: '^(type-fest|@standard-schema/spec)$',
      allowTypeImports: true,
      message: 'Import only its types.',
    },
    ...others.flatMap((other) => {
      if (!MAY_IMPORT[folder].includes(other))
        return { regex: `\\.\\./${other}/`, message: `${folder} may not import ${other}.` };
      // `common` is no entry point and has no index. It passes on what the contracts do not export.
      return [folder, other].includes('common')
        ? []
        : { regex: `\\.\\./${other}/(?!index\\.js$)`, message: `Import ${other} through its index.` };
    }),
    ...(TEST_ENTRIES.includes(folder)
      ? []
      : [{ regex: '/test-aids/', message: `Test aids are for ${TEST_ENTRIES.join(' and ')} alone.` }]),
  ];
}

function subfolderPattern(folder, subfolder) {
  const allowed = SUBFOLDERS[folder][subfolder];
  return {
    regex: `^\\.\\./(?!${['\\.\\.', ...allowed].join('/|')}/)|/${folder}/`,
    message: `Of its sibling folders, ${subfolder} may import ${allowed.join(' and ') || 'none'}.`,
  };
}

const restrict = (folder, patterns) => ({
  files: [`src/${folder}/**`],
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});

const importRules = [
  ...Object.keys(MAY_IMPORT).flatMap((folder) => [
    restrict(folder, entryPatterns(folder)),
    ...Object.keys(SUBFOLDERS[folder] ?? {}).map((subfolder) =>
      restrict(`${folder}/${subfolder}`, [...entryPatterns(folder), subfolderPattern(folder, subfolder)]),
    ),
  ]),
  {
    files: ['src/**'],
    rules: {
      // The compiler's library has the globals of a web worker, of which these do I/O.
      'no-restricted-globals': [
        'error',
        'fetch',
        'WebSocket',
        'XMLHttpRequest',
        'EventSource',
        'indexedDB',
        'caches',
        'console',
        'self',
      ],
      'no-restricted-syntax': [
        'error',
        {
          selector: 'ImportExpression, TSImportType',
          message: 'Use a static import, which the import rules can see.',
        },
        { selector: 'ExportAllDeclaration', message: 'List exports by name.' },
        { selector: 'Program > VariableDeclaration[kind!="const"]', message: 'No global state.' },
      ],
    },
  },
];

export default defineConfig(
  { ignores: ['**/dist', '**/temp', 'site', 'reports', '.stryker-tmp'] },
  js.configs.recommended,
  {
    files: ['**/*.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: { allowDefaultProject: ['*.ts'] } } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/strict-boolean-expressions': ['error', { allowNullableString: true }],
      '@typescript-eslint/restrict-template-expressions': [
        'error',
        { allowNumber: true, allowBoolean: true },
      ],
      '@typescript-eslint/no-invalid-void-type': ['error', { allowAsThisParameter: true }],
      '@typescript-eslint/no-empty-object-type': ['error', { allowInterfaces: 'with-single-extends' }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      // A spread is how a value is changed.
      '@typescript-eslint/no-misused-spread': [
        'error',
        { allow: ['DecisionQuery', 'SessionMeta', 'AgentDescriptor', 'DelegationGrant'] },
      ],
      // Every member of a contract returns a promise, and `async` turns a throw into a rejection.
      '@typescript-eslint/require-await': 'off',
    },
  },
  importRules,
  {
    files: ['examples/app/src/**'],
    ignores: ['**/{wiring,stores}.ts'],
    rules: {
      // Hono types a chain of routes as its base class.
      '@typescript-eslint/no-unsafe-class-instance-assignment': 'off',
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: '^iam-contracts(-adapters/|/testing$)',
              allowTypeImports: true,
              message: 'Only wiring.ts and stores.ts choose the adapters.',
            },
          ],
        },
      ],
    },
  },
  {
    // Tests hand the code what its types forbid, and need no annotations.
    files: ['**/test/**/*.ts', 'packages/test-support/*.ts'],
    rules: Object.fromEntries(
      [
        'explicit-function-return-type',
        'no-explicit-any',
        'no-non-null-assertion',
        'no-unsafe-argument',
        'no-unsafe-assignment',
        'no-unsafe-call',
        'no-unsafe-member-access',
        'no-unsafe-return',
        'no-misused-spread',
        'restrict-plus-operands',
        'restrict-template-expressions',
        'strict-boolean-expressions',
      ].map((rule) => [`@typescript-eslint/${rule}`, 'off']),
    ),
  },
);
