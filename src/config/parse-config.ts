import type { z } from 'zod';
import { StartupError } from '../base/errors.js';
import { formatPath } from '../base/json.js';
import { configSchema, type Config } from './schema.js';
import { describeUnknownKey, guardsAccess, withoutKey } from './unknown-keys.js';

export type KeyPath = readonly PropertyKey[];

export interface ParsedConfig {
  config: Config;
  warnings: string[];
}

const TYPE_NAMES: Partial<Record<string, string>> = {
  int: 'a whole number',
  string: 'text in quotes',
  boolean: 'true or false',
  array: 'a list in [ ]',
  object: 'an object in { }',
  record: 'an object in { }',
};

/** Checks a config and fills in its defaults. `locate` says where a key was set, for the messages. */
export function parseConfig(
  input: unknown,
  locate: (path: KeyPath) => string = () => 'config',
): ParsedConfig {
  const parsed = configSchema.safeParse(input, { error: expectation });
  if (parsed.success) return { config: parsed.data, warnings: [] };

  const errors: string[] = [];
  const warnings: string[] = [];
  let known = input;
  for (const issue of parsed.error.issues) {
    if (issue.code !== 'unrecognized_keys') {
      errors.push(`${locate(issue.path)}: ${formatPath(issue.path) || 'the top level'}: ${issue.message}`);
      continue;
    }
    for (const path of issue.keys.map((key) => [...issue.path, key])) {
      const message = `${locate(path)}: ${describeUnknownKey(path)}`;
      if (guardsAccess(path)) errors.push(`${message} A security setting is never ignored.`);
      else warnings.push(`${message} It is ignored.`);
      known = withoutKey(known, path);
    }
  }
  // An unknown key is often the reason for the error beside it.
  if (errors.length > 0) throw new StartupError([...errors, ...warnings].join('\n'));
  return { config: parseConfig(known, locate).config, warnings };
}

/** Says what was expected. It never quotes the value, which may be a secret. */
function expectation(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case 'invalid_type':
      return `expected ${TYPE_NAMES[issue.expected] ?? `a ${issue.expected}`}`;
    case 'invalid_value':
      return `expected one of ${issue.values.map((value) => JSON.stringify(value)).join(', ')}`;
    case 'invalid_key':
      return issue.issues[0]?.message;
    case 'too_big':
      return `expected at most ${issue.maximum}`;
    case 'too_small':
      if (issue.origin === 'string') return 'expected text that is not empty';
      return `expected ${issue.inclusive ? 'at least' : 'more than'} ${issue.minimum}`;
    default:
      return undefined;
  }
}
