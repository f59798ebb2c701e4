import { unescape } from 'node:querystring';
import { isJsonObject, isList, type JsonObject } from './json.js';

/** References can double a schema at each level; past these limits a subschema accepts anything. */
const MAX_CHARS = 1_000_000;
const MAX_DEPTH = 24;
/** What a subschema counts for at the least. */
const SUBSCHEMA_CHARS = 200;

const TYPES = new Set<unknown>(['object', 'array', 'string', 'number', 'integer', 'boolean', 'null']);

const isText = (value: unknown): boolean => typeof value === 'string';
const isNumber = (value: unknown): boolean => typeof value === 'number';
const isFlag = (value: unknown): boolean => typeof value === 'boolean';
const isCount = (value: unknown): boolean => Number.isInteger(value) && Number(value) >= 0;

/** The keywords that are copied as they are, with the test that a valid value passes. */
const VALUE_KEYWORDS = new Map<string, (value: unknown) => boolean>([
  ...each(['title', 'description', 'format', 'contentEncoding', 'contentMediaType'], isText),
  ...each(['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum'], isNumber),
  ...each(['minLength', 'maxLength', 'minItems', 'maxItems', 'minProperties', 'maxProperties'], isCount),
  ...each(['uniqueItems', 'deprecated', 'readOnly', 'writeOnly'], isFlag),
  ...each(['default', 'const'], (value) => !hasReference(value)),
  ...each(['enum', 'examples'], (value) => isList(value) && value.length > 0 && !hasReference(value)),
  ['multipleOf', (value): boolean => isNumber(value) && Number(value) > 0],
  ['pattern', isPattern],
]);

/**
 * A copy of a tool's schema that simple readers can follow: valid JSON Schema 2020-12, with
 * references inlined, no `true` for a subschema, and every argument among the top-level properties.
 * What cannot be expressed that way is loosened, never tightened.
 */
export function plainSchema(root: JsonObject): JsonObject {
  let budget = MAX_CHARS;

  function convert(schema: unknown, ancestors: readonly unknown[]): JsonObject {
    if (!isJsonObject(schema)) return {};
    if (ancestors.includes(schema) || ancestors.length > MAX_DEPTH || budget < 0) return typeOf(schema);
    const values = Object.fromEntries(
      Object.entries(schema).filter(([keyword, value]) => VALUE_KEYWORDS.get(keyword)?.(value)),
    );
    const names = [Object.keys(propertiesOf(schema)), requiredOf(schema)];
    budget -= SUBSCHEMA_CHARS + JSON.stringify([values, names]).length;
    const child = (subschema: unknown): JsonObject => convert(subschema, [...ancestors, schema]);

    const referenced = typeof schema.$ref === 'string' ? child(follow(root, schema.$ref)) : {};
    const plain = { ...referenced, ...combinators(schema, child), ...typeOf(schema), ...values };
    return { ...plain, ...objectKeywords(schema, plain, child), ...arrayKeywords(schema, child) };
  }

  return withFlatRoot(convert(root, []));
}

type Convert = (subschema: unknown) => JsonObject;

/**
 * Open WebUI takes a schema without `type`, `anyOf` or `properties` for a string, so the other
 * combinators are written as those. Loosened `oneOf` branches could overlap, too, and so match nothing.
 */
function combinators({ allOf, anyOf, oneOf }: JsonObject, child: Convert): JsonObject {
  const branches = (list: unknown): JsonObject[] => (isList(list) ? list.map(child) : []);
  const choices = [anyOf, oneOf].map(branches).filter((list) => list.length > 0);
  const parts = [...branches(allOf), ...choices.map((list) => ({ anyOf: list }))];
  if (parts.length <= 1) return parts[0] ?? {};
  return { ...typeOf(parts.find((part) => 'type' in part) ?? {}), allOf: parts };
}

function typeOf(schema: JsonObject): JsonObject {
  const { type = typesOfChoices(schema), nullable } = schema;
  const named = [...new Set([type].flat())].filter((name) => TYPES.has(name));
  if (nullable === true && named.length > 0 && !named.includes('null')) named.push('null');
  return named.length === 0 ? {} : { type: named.length === 1 ? named[0] : named };
}

function typesOfChoices(schema: JsonObject): string[] {
  const choices = 'const' in schema ? [schema.const] : isList(schema.enum) ? schema.enum : [];
  return choices.map((value) => (value === null ? 'null' : isList(value) ? 'array' : typeof value));
}

function objectKeywords(schema: JsonObject, referenced: JsonObject, child: Convert): JsonObject {
  const { properties, required, additionalProperties: others, patternProperties } = schema;
  const plain: JsonObject = {};
  if (isJsonObject(properties)) {
    // Readers take a property named `$ref` for a reference.
    const named = Object.entries(properties).filter(([key, value]) => value !== false && key !== '$ref');
    plain.properties = {
      ...propertiesOf(referenced),
      ...Object.fromEntries(named.map(([key, value]) => [key, child(value)])),
    };
  }
  if (isList(required))
    plain.required = [...new Set([...requiredOf(referenced), ...required.filter(isText)])];
  if (patternProperties === undefined && (others === false || isJsonObject(others))) {
    plain.additionalProperties = others && child(others);
  }
  return plain;
}

function arrayKeywords({ type, items, prefixItems }: JsonObject, child: Convert): JsonObject {
  // A list under `items` is the older drafts' way to write a tuple.
  const tuple = isList(items) ? items : prefixItems;
  if (isList(tuple) && tuple.length > 0) {
    const members = tuple.map(child);
    return { prefixItems: members, items: isJsonObject(items) ? child(items) : { anyOf: members } };
  }
  return items !== undefined || [type].flat().includes('array') ? { items: child(items) } : {};
}

/** Readers pass on only the arguments that they find among the top-level properties. */
function withFlatRoot(schema: JsonObject): JsonObject {
  const { allOf, anyOf, enum: choices, const: only, required: own, ...root } = schema;
  const flat = (branches: unknown): JsonObject[] =>
    isList(branches) ? branches.filter(isJsonObject).map(withFlatRoot) : [];
  const always = [schema, ...flat(allOf)];
  const alternatives = flat(anyOf);

  const variants = new Map<string, Map<string, unknown>>();
  for (const [key, variant] of [...always, ...alternatives].flatMap((branch) =>
    Object.entries(propertiesOf(branch)),
  )) {
    variants.set(
      key,
      (variants.get(key) ?? new Map<string, unknown>()).set(JSON.stringify(variant), variant),
    );
  }
  const properties = [...variants].map(([key, schemas]) => [
    key,
    schemas.size === 1 ? [...schemas.values()][0] : { anyOf: [...schemas.values()] },
  ]);
  const inAllAlternatives = requiredOf(alternatives[0] ?? {}).filter((key) =>
    alternatives.every((branch) => requiredOf(branch).includes(key)),
  );
  const required = [...new Set([...always.flatMap(requiredOf), ...inAllAlternatives])];
  return {
    ...root,
    type: 'object',
    properties: Object.fromEntries(properties),
    ...(required.length > 0 ? { required } : {}),
  };
}

export function propertiesOf({ properties }: JsonObject): JsonObject {
  return isJsonObject(properties) ? properties : {};
}

export function requiredOf({ required }: JsonObject): unknown[] {
  return isList(required) ? required : [];
}

/** Any pointer within the schema. Other documents are never fetched. */
function follow(root: JsonObject, reference: string): unknown {
  if (!/^#(\/|$)/.test(reference)) return undefined;
  return unescape(reference)
    .split('/')
    .slice(1)
    .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'))
    .reduce<unknown>(
      (node, key) =>
        isList(node)
          ? node[Number(key)]
          : isJsonObject(node) && Object.hasOwn(node, key)
            ? node[key]
            : undefined,
      root,
    );
}

/** Resolvers follow a `$ref` wherever they see one, even inside a default value. */
function hasReference(value: unknown): boolean {
  return (
    typeof value === 'object' && /"\$(ref|id|anchor|dynamicRef|dynamicAnchor)":/.test(JSON.stringify(value))
  );
}

function isPattern(value: unknown): boolean {
  try {
    return typeof value === 'string' && new RegExp(value, 'u') instanceof RegExp;
  } catch {
    return false;
  }
}

function each(keywords: string[], test: (value: unknown) => boolean): [string, typeof test][] {
  return keywords.map((keyword) => [keyword, test]);
}
