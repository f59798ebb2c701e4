import { createHash } from 'node:crypto';
import type { InferenceServerConfig } from '../../config/schema.js';
import type { Traits } from '../../config/traits-schema.js';
import type { RoundRequest } from '../round.js';
import { detectProvider, PROFILES } from './profiles.js';

const MAX_LEARNT = 1000;
/** Servers get upgraded, and a local one loads other models under the same name. */
const LEARNT_FOR_MS = 3_600_000;
const MAX_NAME_CHARS = 256;

type Learnt = Map<string, { traits: Traits; until: number }>;

/** What one server's models accept: the profile, under what was learnt, under what the config says. */
export class KnownTraits {
  readonly configured: Traits;
  readonly #usual: Traits;
  readonly #families: [RegExp, Traits][];
  readonly #byModel: Learnt = new Map();
  readonly #byKind: Learnt = new Map();

  constructor({ provider, base_url: url, traits: configured }: InferenceServerConfig) {
    const { traits, models = [] } = PROFILES[provider ?? detectProvider(url)];
    this.configured = configured;
    this.#usual = { ...traits, ...configured };
    this.#families = models.map(([name, own]) => [name, { ...traits, ...own, ...configured }]);
  }

  for(request: RoundRequest): Traits {
    const model = modelOf(request);
    return (
      (this.#byKind.size > 0 ? recall(this.#byKind, kindOf(request)) : undefined) ?? this.#forModel(model)
    );
  }

  /** For traits with which the request has succeeded. */
  remember(request: RoundRequest, traits: Traits): void {
    const model = modelOf(request);
    const before = this.#forModel(model);
    // These may be due to one caller's tools or mix of settings, and would cost the others something.
    const isForItsKind =
      traits.drop_fields !== before.drop_fields ||
      traits.repair_client_tools !== before.repair_client_tools ||
      (traits.repair_client_tools && request.tools.some(({ isClient }) => isClient));
    const kind = kindOf(request);
    this.#byKind.delete(kind);
    const [learnt, key] = isForItsKind ? [this.#byKind, kind] : [this.#byModel, model];
    learnt.delete(key);
    learnt.set(key, { traits, until: Date.now() + LEARNT_FOR_MS });
    if (learnt.size > MAX_LEARNT) learnt.delete(learnt.keys().next().value ?? '');
  }

  #forModel(model: string): Traits {
    return (
      recall(this.#byModel, model) ?? this.#families.find(([name]) => name.test(model))?.[1] ?? this.#usual
    );
  }
}

function recall(learnt: Learnt, key: string): Traits | undefined {
  const entry = learnt.get(key);
  if (!entry || entry.until > Date.now()) return entry?.traits;
  learnt.delete(key);
  return undefined;
}

function modelOf({ fields: { model } }: RoundRequest): string {
  if (typeof model !== 'string') return '';
  return model.length > MAX_NAME_CHARS ? digest(model) : model;
}

/** Requests are of one kind when they have the same model, field names, reasoning effort and client tools. */
function kindOf({ fields, tools }: RoundRequest): string {
  const settings = JSON.stringify([fields.model, fields.reasoning_effort, Object.keys(fields).sort()]);
  return digest(
    tools.reduce((text, { isClient, bytes }) => (isClient ? text + bytes.toString() : text), settings),
  );
}

function digest(text: string): string {
  return createHash('sha256').update(text).digest('base64');
}
