import { isJsonObject, isList } from '../../base/json.js';
import { valueAt, type KeyPath } from '../key-paths.js';
import type { Alias } from './aliases.js';
import type { Draft } from './draft.js';

export const under = (base: KeyPath, dotted: string): KeyPath => [...base, ...dotted.split('.')];

export function applyAliases(draft: Draft, base: KeyPath, aliases: readonly Alias[]): void {
  for (const { from, to, convert, implies } of aliases) {
    const value = draft.get(under(base, from));
    if (value === undefined) continue;
    moveOrJoin(draft, under(base, from), under(base, to), convert ? convert(value, draft.get(base)) : value);
    if (implies) draft.set(under(base, implies[0]), implies[1]);
  }
}

/** Two lists of excluded tools both hold. */
export function moveOrJoin(draft: Draft, from: KeyPath, to: KeyPath, value = draft.get(from)): void {
  const present = draft.get(to);
  const joins = to.at(-1) === 'exclude_tools' && isList(present) && isList(value);
  if (joins) draft.drop(to);
  draft.move(from, to, joins ? [...present, ...value] : value);
}

export function dropWithoutEffect(draft: Draft, path: KeyPath): void {
  const value = draft.get(path);
  const isOff = value === undefined || value === false || valueAt(value, ['enabled']) === false;
  if (!isOff) draft.warn(path, 'has no effect: Toolspan does not support it.');
  draft.drop(path);
}

/** Removes a section that only other programs have, once its known keys are gone. The rest become unknown keys. */
export function dissolve(draft: Draft, base: KeyPath, section: string): void {
  const path = [...base, section];
  if (draft.get(path) !== undefined && !isJsonObject(draft.get(path)))
    draft.refuse(path, 'expected an object in { }');
  for (const key of draft.keysAt(path)) draft.move([...path, key], [...base, `${section}.${key}`]);
  draft.drop(path);
}
