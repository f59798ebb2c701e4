import { isJsonObject, isList, type JsonObject } from '../../base/json.js';
import { plainSchema } from '../../base/plain-schema.js';

/** Where subschemas are. Only there is a key a keyword: elsewhere it is a property's name, or data. */
const HOLDS_ONE = new Set(['items', 'not', 'if', 'then', 'else', 'contains', 'propertyNames']);
const HOLDS_LIST = new Set(['anyOf', 'oneOf', 'allOf', 'prefixItems']);
const HOLDS_MAP = new Set(['properties', 'patternProperties', 'dependentSchemas', '$defs', 'definitions']);

const REFUSED_AT_ROOT = ['anyOf', 'oneOf', 'allOf', 'enum', 'const', 'not', '$ref'];
/** What the model should still know when the keyword has to go. */
const WORTH_A_HINT = /^(pattern|format|default|multipleOf|uniqueItems|enum|(exclusive)?m(in|ax)\w+)$/i;
const MAX_HINT_CHARS = 500;

/** A copy of a tool's schema that servers accept, without the `dropped` keywords. It is never tightened. */
export function repairSchema(schema: JsonObject, dropped: readonly string[]): JsonObject {
  const mustInline = referencesIn(schema).some(
    (reference) => dropped.includes('$ref') || !isDefined(reference, schema),
  );
  const mustFlatten = mustInline || REFUSED_AT_ROOT.some((keyword) => keyword in schema);
  const { $defs, definitions, ...withoutDefinitions } = schema;
  const root = mustFlatten ? plainSchema(schema) : dropped.includes('$ref') ? withoutDefinitions : schema;
  return repair({ ...root, type: 'object' }, dropped);
}

function referencesIn(schema: JsonObject): string[] {
  return [...JSON.stringify(schema).matchAll(/"\$ref":"([^"]*)"/g)].map((match) => match[1] ?? '');
}

/** Servers that follow references at all follow these. */
function isDefined(reference: string, root: JsonObject): boolean {
  const [, section = '', name = ''] = /^#\/(\$defs|definitions)\/([^/]+)$/.exec(reference) ?? [];
  const definitions = root[section];
  return reference === '#' || (isJsonObject(definitions) && Object.hasOwn(definitions, name));
}

function repair(raw: unknown, dropped: readonly string[]): JsonObject {
  const child = (subschema: unknown): JsonObject => repair(subschema, dropped);
  // A list in the place of a schema is an old tuple, or a mistake.
  if (isList(raw)) return raw.length > 1 ? child({ anyOf: raw }) : child(raw[0]);
  if (!isJsonObject(raw)) return {};

  const entries = Object.entries(raw).flatMap(([key, value]): [string, unknown][] => {
    if (HOLDS_ONE.has(key) || (key === 'additionalProperties' && typeof value !== 'boolean'))
      return [[key, typeof value === 'boolean' && key !== 'items' ? value : child(value)]];
    if (HOLDS_LIST.has(key)) return isList(value) && value.length > 0 ? [[key, value.map(child)]] : [];
    if (HOLDS_MAP.has(key)) {
      const named = Object.entries(isJsonObject(value) ? value : {}).filter(([, item]) => item !== false);
      return [[key, Object.fromEntries(named.map(([name, item]) => [name, child(item)]))]];
    }
    return key === 'required' && !isList(value) ? [] : [[key, value]];
  });
  const schema = without(Object.fromEntries(entries), dropped);
  const types = [schema.type].flat();
  if (types.includes('array')) schema.items ??= {};
  if (types.includes('object')) schema.properties ??= {};
  return schema;
}

/** Says in other keywords, or else in the description, what the dropped ones said. */
function without(given: JsonObject, dropped: readonly string[]): JsonObject {
  if (dropped.length === 0) return given;
  let schema = given;
  const hints: string[] = [];
  if (dropped.includes('anyOf') && isList(schema.type)) {
    const { type, ...rest } = schema;
    schema = { anyOf: type.map((name) => ({ type: name })), ...rest };
  }
  for (const keyword of ['allOf', 'anyOf', 'oneOf'].filter((name) => dropped.includes(name))) {
    const { [keyword]: list, ...rest } = schema;
    if (!isList(list)) continue;
    const branches = list.filter(isJsonObject).filter(({ type }) => type !== 'null');
    const isChoice = keyword !== 'allOf' && branches.length > 1;
    if (isChoice && !branches.every((branch) => isList(branch.enum)))
      hints.push(`one of: ${JSON.stringify(branches)}`);
    schema = merged([isChoice ? eitherOf(branches) : merged(branches), rest]);
  }
  if (dropped.includes('const') && 'const' in schema)
    schema = {
      type: schema.const === null ? 'null' : typeOfValue(schema.const),
      ...schema,
      enum: [schema.const],
    };

  const kept = Object.entries(schema).filter(([key, value]) => {
    if (dropped.includes(key) && WORTH_A_HINT.test(key)) hints.push(`${key}: ${JSON.stringify(value)}`);
    return !dropped.includes(key);
  });
  if (hints.length === 0) return Object.fromEntries(kept);
  const own = typeof schema.description === 'string' ? `${schema.description} ` : '';
  const hint = hints
    .join('; ')
    .slice(0, MAX_HINT_CHARS)
    .replace(/[\ud800-\udbff]$/, '');
  return { ...Object.fromEntries(kept), description: `${own}(${hint})` };
}

function typeOfValue(value: unknown): string {
  return isList(value) ? 'array' : typeof value;
}

/** One schema for all of these together. */
function merged(parts: JsonObject[]): JsonObject {
  const schema = parts.reduce((all, part) => ({ ...all, ...part }), {});
  if (schema.properties) schema.properties = propertiesOf(parts);
  if (schema.required) schema.required = [...new Set(parts.flatMap(({ required }) => required ?? []))];
  return schema;
}

/** One schema for any of these. Servers that cannot read a union need a type, so the first one's stands. */
function eitherOf(branches: JsonObject[]): JsonObject {
  const { type, items } = branches[0] ?? {};
  const alike = branches.filter((branch) => branch.type === type);
  if (alike.every((branch) => isList(branch.enum)))
    return { type, enum: [...new Set(alike.flatMap((branch) => branch.enum))] };
  if (type !== 'object') return alike.length === 1 ? { ...alike[0] } : { type, items };
  const properties = Object.keys(propertiesOf(alike)).map((name) => {
    const variants = alike.map((branch) => propertiesOf([branch])[name]).filter(isJsonObject);
    return [name, variants.length === 1 ? variants[0] : eitherOf(variants)];
  });
  return { type, properties: Object.fromEntries(properties) };
}

function propertiesOf(schemas: JsonObject[]): JsonObject {
  return Object.fromEntries(
    schemas.flatMap(({ properties }) => (isJsonObject(properties) ? Object.entries(properties) : [])),
  );
}
