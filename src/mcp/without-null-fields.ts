import { isJsonObject, isList } from '../base/json.js';

/** Python servers write unset fields as null, which strict clients reject. `_meta` is the server's own. */
export function withoutNullFields(value: unknown): unknown {
  if (isList(value)) return value.map(withoutNullFields);
  if (!isJsonObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value)
      .filter(([, field]) => field !== null)
      .map(([key, field]) => [key, key === '_meta' ? field : withoutNullFields(field)]),
  );
}
