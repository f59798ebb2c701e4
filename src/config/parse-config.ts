import type { z } from 'zod';
import { StartupError } from '../base/errors.js';
import { formatPath } from '../base/json.js';
import { withoutKey, type KeyPath } from './key-paths.js';
import { configSchema, type Config } from './schema.js';
import { describeUnknownKey, guardsAccess } from './unknown-keys.js';

/** Where a value came from (a file and line, a variable or a flag), and its key as it was written there. */
export interface Origin {
  place: string;
  key: string;
}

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

/** Checks a config and fills in its defaults. `originOf` says where a key was set, for the messages. */
export function parseConfig(
  input: unknown,
  originOf = (path: KeyPath): Origin => ({ place: 'config', key: formatPath(path) }),
): ParsedConfig {
  const parsed = configSchema.safeParse(input, { error: expectation });
  if (parsed.success) return { config: parsed.data, warnings: [] };

  const errors: string[] = [];
  const warnings: string[] = [];
  let known = input;
  for (const issue of parsed.error.issues) {
    if (issue.code !== 'unrecognized_keys') {
      const { place, key } = originOf(issue.path);
      errors.push(`${place}: ${key || 'the top level'}: ${issue.message}`);
      continue;
    }
    for (const path of issue.keys.map((key) => [...issue.path, key])) {
      const { place, key } = originOf(path);
      const message = `${place}: ${describeUnknownKey(path, key)}`;
      if (guardsAccess(path)) errors.push(`${message} A security setting is never ignored.`);
      else warnings.push(`${message} It is ignored.`);
      known = withoutKey(known, path);
    }
  }
  // An unknown key is often the reason for the error beside it.
  if (errors.length > 0) throw new StartupError([...errors, ...warnings].join('\n'));
  return { config: parseConfig(known, originOf).config, warnings };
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
