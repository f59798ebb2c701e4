import { isJsonObject } from '../../base/json.js';
import type { Traits } from '../../config/traits-schema.js';
import type { RoundRequest } from '../round.js';
import { GRAMMAR_KEYWORDS, RICH_KEYWORDS } from './profiles.js';

export interface Refusal {
  /** All that the server said. */
  text: string;
  request: RoundRequest;
  /** Those with which it was sent. */
  traits: Traits;
}

interface Lesson {
  /** The refusal must match every one. */
  when: RegExp[];
  /** What may cure it, the mildest first. */
  cures: Traits[] | ((refusal: Refusal) => Traits[]);
}

const UNKNOWN =
  /unsupported|not (be )?(support|permit|allow)|n't support|unknown (name|field|param|arg|key|prop)|unrecogni[sz]ed|unexpected (keyword|field|param|prop)|extra[_ ](forbidden|input|field|param)|only (the default|[\d.]+ is allowed)/i;
const ABOUT_A_VALUE = /unsupported.value|supported values|must be|between|range|too large/i;
const ABOUT_SCHEMAS = /schema|function_?declarations|grammar|function\W+parameters/i;

/** Fields that only tune an answer. Without any other, the caller would not get what it asked for. */
const DISPENSABLE = [
  ...['stream_options', 'parallel_tool_calls', 'store', 'metadata', 'user', 'service_tier', 'seed'],
  ...['safety_identifier', 'prompt_cache_key', 'prompt_cache_retention', 'reasoning_effort', 'verbosity'],
  ...[
    'temperature',
    'top_p',
    'top_k',
    'min_p',
    'frequency_penalty',
    'presence_penalty',
    'repetition_penalty',
  ],
];
const ESSENTIAL = new Set([
  'role',
  'content',
  'tool_calls',
  'tool_call_id',
  'id',
  'type',
  'function',
  'custom',
  'text',
  'image_url',
  'input_audio',
  'file',
]);
const MAX_MESSAGE_FIELDS = 32;
const LIMITS = ['minLength', 'maxLength', 'minItems', 'maxItems', 'minimum', 'maximum'];

/** Kinds of refusal. A wrong guess costs one request: a cure that changes nothing is never sent. */
const LESSONS: Lesson[] = [
  {
    when: [/reasoning_content/, /passed back|missing|required/i],
    cures: ({ traits }) => [
      {
        require_reasoning: true,
        drop_message_fields: traits.drop_message_fields?.filter(
          (name) => !name.endsWith('reasoning_content'),
        ),
      },
    ],
  },
  { when: [/max_(completion_)?tokens/, UNKNOWN], cures: otherTokenField },
  { when: [UNKNOWN], cures: withoutMessageFields },
  { when: [/thinking/, /content/], cures: withoutMessageFields },
  { when: [UNKNOWN], cures: withoutFields },
  { when: [/stream_options|include_usage/], cures: ({ traits }) => [dropping(traits, ['stream_options'])] },
  { when: [/tool.choice/i], cures: [{ named_tool_choice: false }] },
  { when: [/length of 9|\b9 (alphanumeric|char)|length 9/i], cures: [{ call_ids: 'nine' }] },
  {
    when: [/tool.?(call|use)/i, /(\b|_)ids?\b/i, /too.long|length|at most|duplicate|unique|pattern/i],
    cures: [{ call_ids: 'unique' }, { call_ids: 'safe' }, { call_ids: 'nine' }],
  },
  { when: [/developer|\brole\b/i], cures: [{ developer_role: false }] },
  {
    when: [
      /system|developer instruction/i,
      /role|message|instruction|prompt/i,
      /first|beginning|start|only|after|multiple/i,
    ],
    cures: [{ system_messages: 'first' }],
  },
  {
    when: [
      /system (role|message|prompt)s? (is |are )?not |support\W+system|variant\W+system|instruction is not enabled/i,
    ],
    cures: [{ system_messages: 'first' }, { system_messages: 'none' }],
  },
  {
    when: [
      /alternat|unexpected role|expected last role|successive|consecutive|(last|first) message|end with a user/i,
    ],
    cures: [
      { alternate_turns: true },
      { alternate_turns: true, system_messages: 'first' },
      { alternate_turns: true, system_messages: 'none' },
    ],
  },
  {
    when: [
      /function_?response\W+name|(messages|tool).*\bname\b|\bname\b.*tool|invalid argument/i,
      /missing|required|empty|invalid argument/i,
    ],
    cures: [{ name_results: true }],
  },
  { when: [/content|text field/i, /empty|blank|whitespace|null/i], cures: [{ empty_content: 'null' }] },
  { when: [/tool_calls/, /empty|too.short/i], cures: [{ empty_content: 'null' }] },
  { when: [/content/i, /string|sequence|array|\blist\b|thinking/i], cures: [{ content_parts: false }] },
  { when: [/content/i, /string|null|none|required|missing/i], cures: [{ empty_content: 'text' }] },
  { when: [/description/i, /too.long|length|at most|exceed/i], cures: shorterDescriptions },
  {
    when: [/pattern must|unrecognized schema/i],
    cures: (refusal) => simplerSchemas(refusal, [GRAMMAR_KEYWORDS]),
  },
  { when: [ABOUT_SCHEMAS], cures: withoutKeywords },
];

/** The changes of traits that may cure a refusal, the likeliest first. */
export function curesFor(refusal: Refusal): Traits[] {
  return LESSONS.filter(({ when }) => when.every((pattern) => pattern.test(refusal.text))).flatMap(
    ({ cures }) => (typeof cures === 'function' ? cures(refusal) : cures),
  );
}

function wordsOf(text: string): Set<string> {
  return new Set(text.match(/[$\w]{1,64}/g));
}

function union(known: readonly string[] | undefined, more: readonly string[]): string[] {
  return [...new Set([...(known ?? []), ...more])];
}

function dropping(traits: Traits, fields: string[]): Traits {
  return { drop_fields: union(traits.drop_fields, fields) };
}

function otherTokenField({ text }: Refusal): Traits[] {
  // A server that ignores the other name would take any limit under it, and then keep to none.
  if (ABOUT_A_VALUE.test(text) || !text.includes('max_completion_tokens')) return [];
  // The refused name comes first: "'max_tokens' is not supported. Use 'max_completion_tokens'".
  const isNewerRefused = /max_(completion_)?tokens/.exec(text)?.[1] !== undefined;
  return [{ max_tokens_field: isNewerRefused ? 'max_tokens' : 'max_completion_tokens' }];
}

function withoutFields({ text, request, traits }: Refusal): Traits[] {
  if (ABOUT_A_VALUE.test(text) && !/only (the default|[\d.]+ is allowed)/i.test(text)) return [];
  const words = wordsOf(text);
  const named = DISPENSABLE.filter((name) => words.has(name) && name in request.fields);
  return named.length > 0 ? [dropping(traits, named)] : [];
}

/** By role, so that a field that one caller misplaced is still sent where it belongs. */
function withoutMessageFields({ text, request: { messages }, traits }: Refusal): Traits[] {
  const words = wordsOf(text.replaceAll(/unknown name/gi, ''));
  const blamed = [...text.matchAll(/messages\W{1,3}(\d+)/g)].flatMap(([, at]) => messages[Number(at)] ?? []);
  const named = (among: typeof messages): string[] =>
    among.flatMap((message) =>
      [message, message.tool_calls, message.content]
        .flat()
        .filter(isJsonObject)
        .flatMap((fields) => Object.keys(fields))
        .filter((key) => words.has(key) && !ESSENTIAL.has(key))
        .map((key) => `${message.role}.${key}`),
    );
  // Profiles and earlier cures add fields that the request itself does not have.
  const added = [
    ...(traits.require_reasoning && words.has('reasoning_content') ? ['assistant.reasoning_content'] : []),
    ...(traits.name_results && words.has('name') ? ['tool.name'] : []),
  ];
  return [named(blamed), named(messages), added]
    .filter((names) => names.length > 0)
    .map((names) => ({
      drop_message_fields: union(traits.drop_message_fields, names).slice(-MAX_MESSAGE_FIELDS),
    }));
}

/** The client's tools are touched only when mending the bridge's was not enough. */
function bridgeToolsFirst(cures: Traits[]): Traits[] {
  return cures.flatMap((cure) => [cure, { ...cure, repair_client_tools: true }]);
}

function shorterDescriptions({ text }: Refusal): Traits[] {
  const stated = Number(/(?:maximum length|at most|exceeds?)\D{0,20}(\d{2,6})/i.exec(text)?.[1]);
  return bridgeToolsFirst([{ max_description: stated || 1024 }]);
}

function simplerSchemas({ traits }: Refusal, steps: string[][]): Traits[] {
  return bridgeToolsFirst(
    steps.map((keywords) => ({ drop_keywords: union(traits.drop_keywords, keywords) })),
  );
}

function withoutKeywords(refusal: Refusal): Traits[] {
  const { text } = refusal;
  // The caller's own schema for the answer is not ours to change.
  if (/response_?(format|schema)/i.test(text)) return [];
  // OpenAI's own rules, which the bridge's tools already follow.
  if (/missing (items|properties)|at the top level/i.test(text)) return [{ repair_client_tools: true }];
  const quoted = new Set(text.match(/(?<=["'`])[$\w]+(?=["'`])/g));
  const named = [...RICH_KEYWORDS, ...LIMITS, 'pattern', 'default', 'title'].filter((name) =>
    quoted.has(name),
  );
  // A server with a fixed list of fields names only the first few that it does not know.
  const first = /unknown name/i.test(text) ? [...RICH_KEYWORDS, ...named] : named;
  return simplerSchemas(refusal, [first, [...RICH_KEYWORDS, ...GRAMMAR_KEYWORDS, ...LIMITS]]);
}
