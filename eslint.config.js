import js from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import { importX } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** What each part of `src/` may import, besides itself and the base. */
const LAYERS = {
  'index.ts': ['gateway.ts', 'api', 'chat', 'models', 'mcp', 'registry', 'tools', 'store'],
  'reloader.ts': ['mcp', 'tools'],
  'gateway.ts': ['reloader.ts', 'api', 'telemetry', 'chat', 'models', 'mcp', 'registry', 'tools', 'store'],
  api: ['client', 'telemetry', 'chat', 'models', 'mcp', 'registry', 'tools', 'store'],
  client: [],
  telemetry: ['client', 'chat', 'models', 'tools'],
  chat: ['models', 'tools', 'store'],
  mcp: ['tools', 'store'],
  registry: ['tools', 'store'],
  models: [],
  tools: [],
  store: [],
  config: [],
  base: [],
};

const zones = Object.entries(LAYERS).map(([layer, above]) => {
  const allowed = [...new Set([layer, 'base', ...(layer === 'base' ? [] : ['config']), ...above])];
  return {
    target: `./src/${layer}`,
    from: './src',
    except: allowed.map((path) => `./${path}`),
    message: `"${layer}" may import only ${allowed.join(', ')}: see docs/architecture.md.`,
  };
});

export default defineConfig(
  { ignores: ['dist', 'coverage'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['src/**/*.ts', 'web/**/*.{ts,tsx}'],
    extends: [tseslint.configs.strictTypeChecked, importX.flatConfigs.typescript],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    settings: { 'import-x/resolver-next': [createTypeScriptImportResolver()] },
    rules: {
      'import-x/no-restricted-paths': ['error', { basePath: import.meta.dirname, zones }],
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      '@typescript-eslint/explicit-function-return-type': 'error',
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
      // Libraries describe one class in several ways: winston's transports, undici's and Node's Response.
      '@typescript-eslint/no-unsafe-class-instance-assignment': 'off',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  {
    // The SDK marks SSE, sampling, roots and its low-level Server as deprecated; a bridge needs them all.
    files: ['src/mcp/**', 'src/api/mcp/**', 'src/tools/**', 'src/chat/*sampl*'],
    rules: { '@typescript-eslint/no-deprecated': 'off' },
  },
  { files: ['__tests__/**'], languageOptions: { globals: globals.jest } },
  { files: ['static/**'], languageOptions: { globals: globals.browser } },
);
