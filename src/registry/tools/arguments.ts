import semver from 'semver';
import { z } from 'zod';
import { exceededJsonLimit } from '../../base/json-limits.js';
import { tryParseJson, type JsonObject } from '../../base/json.js';
import { RegistryError } from '../registry-error.js';
import { isRange } from '../versions.js';

const NAME = /^[a-z0-9]+([._-][a-z0-9]+)*$/;
const MAX_METADATA_CHARS = 1_000_000;

/** A name to look up. It may be wrong in any way, and then gets a suggestion. */
export const gadgetName = z.string().trim().min(1).max(200).describe('Gadget name, such as bell-pair');

export const newName = z
  .string()
  .max(64)
  .refine((name) => NAME.test(name), 'must be lower-case letters and digits, joined by "-", "_" or "."');

export const range = z
  .string()
  .trim()
  .max(200)
  .refine(isRange, 'must be a version or a range, such as 1.0.0 or ^1.0');

/** Build metadata is refused, since `1.0.0+a` and `1.0.0+b` would both be the latest. */
export const exactVersion = z
  .string()
  .refine(
    (version) => !version.includes('+') && semver.valid(version) !== null,
    'must be a full version, such as 1.1.0',
  )
  .overwrite((version) => semver.valid(version) ?? version);

export const gadgetSource = z
  .string()
  .max(5_000_000)
  // The store would change such a text, which then would not match its hash.
  .refine((qasm) => !/[\0\p{Cs}]/u.test(qasm), 'must not contain NUL or half a surrogate pair');

export const description = z.string().trim().max(2000);
export const tags = listOf(z.string().trim().min(1).max(64), 32);

export const metadata = z
  .record(z.string(), z.unknown())
  .refine(
    (value) => JSON.stringify(value).length <= MAX_METADATA_CHARS,
    `is over the limit of ${MAX_METADATA_CHARS} characters`,
  );

export const paging = {
  limit: z.int().min(1).max(1000).default(20),
  offset: z.int().min(0).default(0),
};

/** The length is checked first, so that a huge list of bad items is refused quickly. */
export function listOf<T extends z.ZodType>(item: T, max: number): z.ZodType<z.output<T>[]> {
  return z.preprocess(
    (value) => (Array.isArray(value) ? value.slice(0, max + 1) : value),
    z.array(item).max(max),
  );
}

/** The value of `<key>`, or of the original's `<key>_json`. JSON in a string is parsed in both. */
export function structured(args: JsonObject, key: string): unknown {
  const given = Object.hasOwn(args, key) ? key : `${key}_json`;
  const value = args[given];
  if (typeof value !== 'string') return value;
  const parsed = exceededJsonLimit(value) ? undefined : tryParseJson(value);
  if (parsed === undefined)
    throw new RegistryError(422, 'invalid_json', `The argument "${given}" is not valid JSON.`);
  return parsed ?? undefined;
}
