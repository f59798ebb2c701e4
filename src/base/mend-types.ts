import { MAX_JSON_DEPTH } from './json-limits.js';
import { isJsonObject, isList, type JsonObject } from './json.js';
import { mendJson } from './mend-json.js';
import { unquote } from './unquote.js';

/** A schema that leads further than this through references and unions is taken to allow anything. */
const MAX_BRANCHES = 200;

/**
 * Turns text into the number, flag, list or object that it spells, wherever the schema takes that and
 * takes no text. When there is nothing to mend, the result is `args` itself.
 */
export function mendTypes(args: JsonObject, root: unknown): JsonObject {
  function mend(given: unknown, schemas: unknown[], depth: number): unknown {
    if (typeof given !== 'string' && typeof given !== 'object') return given;
    const branches = depth > MAX_JSON_DEPTH ? undefined : branchesOf(schemas, root);
    if (!branches) return given;
    const value = typeof given === 'string' ? fromText(given, branches.flatMap(typesOf)) : given;
    const taking = (type: string): JsonObject[] => branches.filter((one) => typesOf(one).includes(type));

    if (isList(value)) {
      const lists = taking('array');
      const items = value.map((item, at) =>
        mend(
          item,
          lists.map((list) => itemSchema(list, at)),
          depth + 1,
        ),
      );
      return items.every((item, at) => item === value[at]) ? value : items;
    }
    if (!isJsonObject(value)) return value;
    const objects = taking('object');
    const entries = Object.entries(value).map(([key, child]): [string, unknown] => [
      key,
      mend(
        child,
        objects.map((object) => propertySchema(object, key)),
        depth + 1,
      ),
    ]);
    return entries.every(([key, child]) => child === value[key]) ? value : Object.fromEntries(entries);
  }
  return mend(args, [root], 0) as JsonObject;
}

function fromText(text: string, types: unknown[]): unknown {
  if (types.includes('string')) return text;
  if (types.includes('null') && text === 'null') return null;
  const value = /^\s*[[{]/.test(text) ? mendJson(text)?.value : undefined;
  if (value === undefined) return unquote(text, types);
  return types.includes(typeOf(value)) ? value : text;
}

/** The alternatives that a value may fit, each with a type; `undefined` if one of them takes any value. */
function branchesOf(schemas: unknown[], root: unknown): JsonObject[] | undefined {
  const branches: JsonObject[] = [];
  const pending = schemas.filter((schema) => schema !== false);
  for (const schema of pending) {
    if (!isJsonObject(schema) || pending.length > MAX_BRANCHES) return undefined;
    const { $ref: reference, anyOf, oneOf, allOf, properties, items } = schema;
    const union = anyOf ?? oneOf ?? (isList(allOf) && allOf.length === 1 ? allOf : undefined);
    const isShaped = properties !== undefined || items !== undefined;
    if (!isShaped && typeof reference === 'string') pending.push(resolve(reference, root));
    else if (!isShaped && isList(union) && (schema.type ?? 'object') === 'object')
      pending.push(...union.slice(0, MAX_BRANCHES));
    else if (typesOf(schema).length > 0) branches.push(schema);
    else return undefined;
  }
  return branches;
}

function typesOf(schema: JsonObject): unknown[] {
  if (schema.type !== undefined) return [schema.type, schema.nullable === true ? 'null' : []].flat();
  if (isList(schema.enum)) return schema.enum.map(typeOf);
  if ('const' in schema) return [typeOf(schema.const)];
  // Strictly these take text too, but no author of such a schema means that.
  return schema.properties ? ['object'] : schema.items ? ['array'] : [];
}

function typeOf(value: unknown): string {
  return value === null ? 'null' : isList(value) ? 'array' : typeof value;
}

function itemSchema({ prefixItems, items }: JsonObject, at: number): unknown {
  if (isList(items)) return items[at];
  return (isList(prefixItems) ? prefixItems[at] : undefined) ?? items;
}

function propertySchema(
  { properties, patternProperties, additionalProperties }: JsonObject,
  key: string,
): unknown {
  if (isJsonObject(properties) && Object.hasOwn(properties, key)) return properties[key];
  return patternProperties ? undefined : additionalProperties;
}

function resolve(reference: string, root: unknown): unknown {
  const [base, ...keys] = reference.split('/');
  return keys.reduce(
    (parent, key) =>
      isJsonObject(parent) || isList(parent)
        ? (parent as JsonObject)[key.replaceAll('~1', '/').replaceAll('~0', '~')]
        : undefined,
    base === '#' ? root : undefined,
  );
}
