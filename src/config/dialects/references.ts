import { homedir } from 'node:os';
import { basename, resolve, sep } from 'node:path';
import { isList } from '../../base/json.js';
import { valueAt } from '../key-paths.js';
import { isFile } from '../read-sources.js';
import { readTextFile } from '../read-text-file.js';
import type { Environment, VariableRules } from '../variables.js';

/** What may stand between `${` and `}`, in any dialect. */
export function references(values: unknown, env: Environment, workspace: string): VariableRules['lookUp'] {
  const home = env.HOME || homedir();
  const places = new Map([
    ['workspaceFolder', workspace],
    ['workspaceFolderBasename', basename(workspace)],
    ['userHome', home],
    ['pathSeparator', sep],
    ['/', sep],
  ]);
  const variable = (name: string): string | undefined => (Object.hasOwn(env, name) ? env[name] : undefined);

  return (reference) => {
    if (places.has(reference)) return { name: reference, value: places.get(reference) };
    const [, kind, name] = /^(?:(env|input|file|command|config):)?(.+)$/s.exec(reference) ?? [];
    if (name === undefined) return undefined;
    switch (kind) {
      case undefined:
        return /^[A-Za-z_]\w*$/.test(name) ? { name, value: variable(name) } : undefined;
      case 'env':
        return { name, value: variable(name) };
      case 'input': {
        // An editor would ask. The prefix keeps an input called "api-key" away from an unrelated API_KEY.
        const standIn = `INPUT_${name.replace(/\W/g, '_').toUpperCase()}`;
        return { name: standIn, value: variable(standIn) || defaultOfInput(values, name) };
      }
      case 'file': {
        const file = resolve(
          workspace,
          name.replace(/^~(?=[/\\])/, () => home),
        );
        return { name: `\${${reference}}`, value: isFile(file) ? readTextFile(file).trim() : undefined };
      }
      default:
        return { name: `\${${reference}}`, value: undefined };
    }
  };
}

function defaultOfInput(values: unknown, id: string): string | undefined {
  const inputs = valueAt(values, ['inputs']) ?? valueAt(values, ['mcp', 'inputs']);
  const input = isList(inputs) ? inputs.find((item) => valueAt(item, ['id']) === id) : undefined;
  const value = valueAt(input, ['default']);
  return typeof value === 'string' && value ? value : undefined;
}
