import type { ProviderName } from '../../config/providers.js';
import type { Traits } from '../../config/traits-schema.js';

export interface Profile {
  /** Matched against `host:port`. */
  host?: RegExp;
  traits?: Traits;
  /** More traits, by the model's name. The first match counts. */
  models?: [RegExp, Traits][];
}

const REASONING_FIELDS = ['reasoning_content', 'reasoning', 'reasoning_details', 'reasoning_text'];

const UNIONS = ['$ref', 'anyOf', 'oneOf', 'allOf', 'const'];

/** What lies outside the part of JSON Schema that the narrowest servers read. */
export const RICH_KEYWORDS = [
  ...UNIONS,
  ...['$schema', '$id', '$comment', 'additionalProperties', 'patternProperties', 'propertyNames'],
  ...['unevaluatedProperties', 'dependencies', 'dependentRequired', 'dependentSchemas'],
  ...['not', 'if', 'then', 'else', 'prefixItems', 'additionalItems', 'contains', 'uniqueItems'],
  ...['exclusiveMinimum', 'exclusiveMaximum', 'multipleOf', 'format', 'examples'],
  ...['contentEncoding', 'contentMediaType', 'deprecated', 'readOnly', 'writeOnly'],
];

/** What a server that compiles schemas into a grammar trips over. */
export const GRAMMAR_KEYWORDS = ['pattern', 'not'];

const MISTRAL_TEMPLATE: Traits = { call_ids: 'nine', alternate_turns: true, developer_role: false };
const GEMINI_SCHEMAS: Traits = { drop_keywords: RICH_KEYWORDS, repair_client_tools: true };
const THINKS_ALOUD: Traits = { require_reasoning: true, developer_role: false };

const BY_FAMILY: Profile['models'] = [
  [/(mi[sx]|minis|magis|codes|devs|pix)tral/i, MISTRAL_TEMPLATE],
  [/gemini/i, GEMINI_SCHEMAS],
];

/** What is known of each provider in advance. The rest is learnt from refusals: see `lessons.ts`. */
export const PROFILES: Record<ProviderName, Profile> = {
  generic: {},
  openai: {
    host: /^api\.openai\.com$|\.openai\.azure\.com$/,
    traits: { call_ids: 'safe', repair_client_tools: true },
    models: [[/^(o\d|gpt-5)/, { max_tokens_field: 'max_completion_tokens' }]],
  },
  openrouter: { host: /^openrouter\.ai$/, models: BY_FAMILY },
  deepseek: { host: /^api\.deepseek\.com$/, traits: THINKS_ALOUD },
  moonshot: { host: /^api\.(moonshot\.(ai|cn)|kimi\.com)$/, traits: THINKS_ALOUD },
  mistral: {
    host: /^(api|codestral)\.mistral\.ai$/,
    traits: { ...MISTRAL_TEMPLATE, drop_message_fields: REASONING_FIELDS, max_tokens_field: 'max_tokens' },
  },
  groq: {
    host: /^api\.groq\.com$/,
    traits: { drop_message_fields: ['reasoning_content', 'reasoning_details'] },
  },
  gemini: {
    host: /^generativelanguage\.googleapis\.com$/,
    traits: { ...GEMINI_SCHEMAS, name_results: true },
  },
  ollama: { host: /:11434$/, traits: { drop_keywords: UNIONS } },
  lmstudio: { host: /:1234$/, traits: { named_tool_choice: false } },
  llamacpp: { traits: { drop_keywords: GRAMMAR_KEYWORDS, repair_client_tools: true } },
};

export function detectProvider(baseUrl: string): ProviderName {
  const { host } = new URL(baseUrl);
  const names = Object.keys(PROFILES) as ProviderName[];
  return names.find((name) => PROFILES[name].host?.test(host)) ?? 'generic';
}
