import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** What each package may import. The checker must share no code with what it checks, and history must not use the protocol. */
const mayImport = {
  base: [],
  random: [],
  checker: [],
  installation: [],
  geometry: ['base'],
  protocol: ['base', 'random', 'geometry'],
  scenario: ['base', 'random', 'geometry', 'protocol'],
  'policy-file': ['installation', 'protocol', 'scenario'],
  history: ['base', 'random', 'checker', 'geometry', 'scenario'],
  diagnosis: ['base', 'geometry', 'protocol', 'scenario', 'history'],
  simulator: ['base', 'geometry', 'protocol', 'scenario', 'history'],
  sweep: ['base', 'geometry', 'scenario', 'policy-file', 'history', 'diagnosis', 'simulator'],
  verify: ['base', 'protocol', 'scenario', 'policy-file', 'history', 'diagnosis', 'simulator'],
  runtime: ['base', 'geometry', 'protocol', 'scenario', 'history', 'diagnosis', 'simulator'],
  client: ['base', 'geometry', 'scenario', 'history', 'diagnosis', 'runtime'],
  launcher: [
    'base',
    'checker',
    'installation',
    'geometry',
    'protocol',
    'scenario',
    'policy-file',
    'history',
    'diagnosis',
    'simulator',
    'runtime',
  ],
  trace: ['geometry', 'protocol', 'scenario', 'history', 'simulator', 'runtime', 'client', 'launcher'],
  chaos: [
    'base',
    'random',
    'installation',
    'geometry',
    'protocol',
    'scenario',
    'history',
    'simulator',
    'runtime',
    'client',
    'launcher',
  ],
  viewer: [
    'base',
    'geometry',
    'protocol',
    'scenario',
    'policy-file',
    'history',
    'diagnosis',
    'simulator',
    'runtime',
    'trace',
  ],
  observer: [
    'base',
    'installation',
    'geometry',
    'scenario',
    'policy-file',
    'history',
    'diagnosis',
    'simulator',
    'runtime',
    'client',
    'launcher',
    'trace',
    'viewer',
  ],
  api: [
    'checker',
    'geometry',
    'scenario',
    'policy-file',
    'history',
    'diagnosis',
    'simulator',
    'runtime',
    'client',
    'launcher',
    'trace',
  ],
  cli: [
    'base',
    'checker',
    'installation',
    'scenario',
    'policy-file',
    'verify',
    'history',
    'diagnosis',
    'simulator',
    'sweep',
    'runtime',
    'client',
    'launcher',
    'trace',
    'chaos',
    'viewer',
    'observer',
  ],
};
const pure = ['base', 'random', 'checker', 'geometry', 'protocol'];

function importRules(name) {
  const allowed = mayImport[name].map((other) => `${other}$`).join('|') || '$';
  const patterns = [
    {
      regex: `^@cellflow/(?!${allowed})`,
      message: `${name} may import only the public entries of: ${mayImport[name].join(', ') || 'no package'}.`,
    },
    { regex: '^\\.\\./.*\\bsrc/', message: 'Import another package by its public entry.' },
  ];
  if (pure.includes(name)) patterns.push({ regex: '^(node:|nats$|pino$)', message: `${name} does no IO.` });
  else patterns.push({ regex: '^nats$', message: 'Only runtime/src/bus/nats*.ts talk to the NATS client.' });
  return {
    files: [`packages/${name}/src/**/*.{ts,tsx}`],
    ignores: ['packages/runtime/src/bus/nats*.ts'],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
}

const unrepeatable = ['random', 'sin', 'cos', 'tan', 'atan2', 'acos', 'asin', 'hypot', 'pow', 'exp', 'log'];

export default defineConfig(
  { ignores: ['dist', 'runs'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.{ts,tsx}'], extends: [typescript.configs.recommended] },
  {
    files: ['packages/*/src/**/*.{ts,tsx}'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
    },
  },
  Object.keys(mayImport).map(importRules),
  {
    files: pure.map((name) => `packages/${name}/src/**/*.ts`),
    rules: {
      'no-restricted-globals': ['error', 'Date', 'performance', 'process', 'setTimeout', 'setInterval'],
      'no-restricted-properties': [
        'error',
        ...unrepeatable.map((property) => ({
          object: 'Math',
          property,
          message: 'Its result may differ between runs or Node versions, and a replay must be exact.',
        })),
      ],
    },
  },
);
