import { z } from 'zod';
import type { JsonObject } from '../base/json.js';
import { CallError } from '../tools/call-error.js';
import type { Tool } from '../tools/source.js';

export interface RegistryTool {
  definition: Tool;
  run: (args: JsonObject, signal: AbortSignal) => Promise<JsonObject>;
}

export interface ToolSpec<Args extends z.ZodObject, Result extends z.ZodObject> {
  name: string;
  /** A sentence or two, for a small model. */
  description: string;
  annotations: NonNullable<Tool['annotations']>;
  args: Args;
  result: Result;
  /** Turns other accepted forms of the arguments into the listed one. */
  prepare?: (args: JsonObject) => JsonObject;
  run: (args: z.output<Args>, signal: AbortSignal) => Promise<z.output<Result>>;
}

export const READS = { readOnlyHint: true, openWorldHint: false };
export const ADDS = { readOnlyHint: false, destructiveHint: false, openWorldHint: false };

const MAX_PROBLEMS = 10;

export function defineTool<Args extends z.ZodObject, Result extends z.ZodObject>(
  spec: ToolSpec<Args, Result>,
): RegistryTool {
  const { name, description, annotations, prepare, run } = spec;
  return {
    definition: {
      name,
      description,
      annotations,
      inputSchema: jsonSchema(spec.args, 'input'),
      outputSchema: jsonSchema(spec.result, 'output'),
    },
    run: (raw, signal): Promise<JsonObject> => {
      const given = withoutBlanks(raw);
      const parsed = spec.args.safeParse(prepare?.(given) ?? given, { error: describeIssue });
      if (parsed.success) return run(parsed.data, signal);
      const problems = parsed.error.issues.slice(0, MAX_PROBLEMS).map(({ path, message, code }) => ({
        path: path.filter((key) => typeof key !== 'symbol'),
        message,
        keyword: code,
      }));
      throw CallError.invalidArguments(name, problems);
    },
  };
}

/** Models write null or nothing for an optional argument that they leave out. */
export function withoutBlanks(args: JsonObject): JsonObject {
  return Object.fromEntries(Object.entries(args).filter(([, value]) => value !== null && value !== ''));
}

function describeIssue(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'invalid_value') return `must be one of ${JSON.stringify(issue.values)}`;
  if (issue.code === 'too_big') return `is over the limit of ${issue.maximum}`;
  if (issue.code === 'too_small')
    return issue.origin === 'number' ? `must be at least ${issue.minimum}` : 'must not be empty';
  if (issue.code !== 'invalid_type') return undefined;
  return issue.input === undefined
    ? 'is required'
    : `must be of type ${issue.expected === 'record' ? 'object' : issue.expected}`;
}

/** Without what would cost a small model's attention, and what some providers refuse. */
function jsonSchema(schema: z.ZodObject, io: 'input' | 'output'): Tool['inputSchema'] {
  const { $schema, ...plain } = z.toJSONSchema(schema, {
    io,
    override: ({ jsonSchema: part }) => {
      delete part.propertyNames;
      delete part.maxLength;
      delete part.minLength;
      delete part.maxItems;
      if (part.additionalProperties === false) delete part.additionalProperties;
      if (part.maximum === Number.MAX_SAFE_INTEGER) delete part.maximum;
      if (part.minimum === Number.MIN_SAFE_INTEGER) delete part.minimum;
    },
  });
  return plain as Tool['inputSchema'];
}
