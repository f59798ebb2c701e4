import { unescape } from 'node:querystring';
import { isJsonObject, isList, type JsonObject } from '../base/json.js';

/** References can double a schema at each level; past these limits a subschema accepts anything. */
const MAX_SUBSCHEMAS = 5000;
const MAX_DEPTH = 24;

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
  let budget = MAX_SUBSCHEMAS;

  function convert(schema: unknown, ancestors: readonly unknown[]): JsonObject {
    if (!isJsonObject(schema)) return {};
    if (ancestors.includes(schema) || ancestors.length > MAX_DEPTH || --budget < 0) return typeOf(schema);
    const child = (subschema: unknown): JsonObject => convert(subschema, [...ancestors, schema]);

    const plain = {
      ...(typeof schema.$ref === 'string' ? child(follow(root, schema.$ref)) : {}),
      ...typeOf(schema),
    };
    for (const [keyword, value] of Object.entries(schema)) {
      if (VALUE_KEYWORDS.get(keyword)?.(value)) plain[keyword] = value;
    }
    for (const keyword of ['anyOf', 'oneOf', 'allOf']) {
      const branches = schema[keyword];
      if (isList(branches) && branches.length > 0) plain[keyword] = branches.map(child);
    }
    return { ...plain, ...objectKeywords(schema, plain, child), ...arrayKeywords(schema, child) };
  }

  return withFlatRoot(convert(root, []));
}

type Convert = (subschema: unknown) => JsonObject;

function typeOf({ type, nullable }: JsonObject): JsonObject {
  const named = [...new Set([type].flat())].filter((name) => TYPES.has(name));
  if (nullable === true && named.length > 0 && !named.includes('null')) named.push('null');
  return named.length === 0 ? {} : { type: named.length === 1 ? named[0] : named };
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
function withFlatRoot({ allOf, anyOf, oneOf, enum: choices, const: only, ...root }: JsonObject): JsonObject {
  const flat = (branches: unknown): JsonObject[] =>
    isList(branches) ? branches.filter(isJsonObject).map(withFlatRoot) : [];
  const always = [root, ...flat(allOf)];
  const alternatives = [...flat(anyOf), ...flat(oneOf)];

  const variants = new Map<string, Map<string, unknown>>();
  for (const [key, schema] of [...always, ...alternatives].flatMap((branch) =>
    Object.entries(propertiesOf(branch)),
  )) {
    variants.set(key, (variants.get(key) ?? new Map<string, unknown>()).set(JSON.stringify(schema), schema));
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

function propertiesOf({ properties }: JsonObject): JsonObject {
  return isJsonObject(properties) ? properties : {};
}

function requiredOf({ required }: JsonObject): unknown[] {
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
