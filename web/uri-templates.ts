import { UriTemplate, type Variables } from '@modelcontextprotocol/sdk/shared/uriTemplate.js';
import type { JsonObject } from '../src/base/json.js';

/** One at a time, since the SDK refuses a whole URI over a brace that is not closed. */
const EXPRESSION = /\{[^{}]+\}/g;

/** What a resource's URI asks for. Those of its query may be left out. */
export function variablesOf(uri: string): { name: string; required: boolean }[] {
  return [...uri.matchAll(EXPRESSION)].flatMap(([expression]) =>
    new UriTemplate(expression).variableNames.map((name) => ({
      name,
      required: !/^\{[?&]/.test(expression),
    })),
  );
}

export function fillTemplate(uri: string, values: JsonObject): string {
  return uri.replace(EXPRESSION, (expression) => new UriTemplate(expression).expand(values as Variables));
}
