import { createRequire } from 'node:module';
import type { Ajv2020, ErrorObject, ValidateFunction } from 'ajv/dist/2020.js';
import type { JsonObject } from '../base/json.js';
import { CallError, type ArgumentProblem } from './call-error.js';
import type { Tool } from './source.js';

/**
 * These are left to the tool's own server. `pattern` and `uniqueItems` can take unbounded time on a
 * caller's input, `multipleOf` trips over floats, and the rest would turn a skipped keyword inside
 * them into a false refusal.
 */
const UNCHECKED_KEYWORDS = [
  ...['pattern', 'patternProperties', 'uniqueItems', 'multipleOf', 'id'],
  ...['oneOf', 'not', 'if', 'then', 'else', 'maxContains', 'unevaluatedProperties', 'unevaluatedItems'],
];

/** Checks arguments against tools' schemas, compiling each schema at its first use. */
export class ArgumentCheck {
  readonly #validators = new WeakMap<Tool, ValidateFunction | null>();

  /** Returns the arguments to send, or throws a `CallError` that names the one at fault. */
  run(name: string, tool: Tool, args: JsonObject): JsonObject {
    const validate = this.#validatorOf(tool);
    const fits = (candidate: JsonObject): boolean => {
      try {
        return validate?.(candidate) ?? true;
      } catch {
        // A schema that refers to itself in a circle overflows the stack. Its server decides.
        return true;
      }
    };
    if (fits(args)) return args;

    // Models and forms write `null` for an optional argument that they leave out.
    const required = tool.inputSchema.required ?? [];
    const given = Object.fromEntries(
      Object.entries(args).filter(([key, value]) => value !== null || required.includes(key)),
    );
    if (fits(given)) {
      // Where the schema takes `null` it has a meaning, such as "clear this field".
      for (const key of Object.keys(tool.inputSchema.properties ?? {})) {
        if (args[key] === null && fits({ ...given, [key]: null })) given[key] = null;
      }
      return given;
    }

    throw CallError.invalidArguments(name, (validate?.errors ?? []).map(toProblem));
  }

  #validatorOf(tool: Tool): ValidateFunction | null {
    if (!this.#validators.has(tool)) this.#validators.set(tool, compile(tool.inputSchema));
    return this.#validators.get(tool) ?? null;
  }
}

/** A schema that does not compile checks nothing: its server decides. */
function compile({ $schema, $async, ...schema }: JsonObject): ValidateFunction | null {
  // Loaded here, since its 75 files would add to every start.
  const Ajv = createRequire(import.meta.url)('ajv/dist/2020.js') as typeof Ajv2020;
  // An instance per schema, since Ajv keeps all that it compiles and refuses a repeated `$id`.
  const ajv = new Ajv({
    strict: false,
    ownProperties: true,
    meta: false,
    validateSchema: false,
    validateFormats: false,
    logger: false,
  });
  for (const keyword of UNCHECKED_KEYWORDS) ajv.removeKeyword(keyword);
  try {
    return ajv.compile(schema);
  } catch {
    return null;
  }
}

function toProblem({
  instancePath,
  keyword,
  message = 'is invalid',
  params,
}: ErrorObject<string, JsonObject>): ArgumentProblem {
  const path = instancePath
    .split('/')
    .slice(1)
    .map((key) => (/^\d+$/.test(key) ? Number(key) : key.replaceAll('~1', '/').replaceAll('~0', '~')));
  switch (keyword) {
    case 'required':
      return { keyword, path: [...path, String(params.missingProperty)], message: 'is required' };
    case 'additionalProperties':
      return {
        keyword,
        path: [...path, String(params.additionalProperty)],
        message: 'is not a known argument',
      };
    case 'enum':
      return { keyword, path, message: `must be one of ${JSON.stringify(params.allowedValues)}` };
    default:
      return { keyword, path, message };
  }
}
