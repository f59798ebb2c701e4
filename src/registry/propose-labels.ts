import { messageOf } from '../base/errors.js';
import { isJsonObject, tryParseJson, type JsonObject } from '../base/json.js';
import { description, tags } from './tools/arguments.js';

/** Puts one question to a model, and returns the text of its answer. */
export type AskModel = (prompt: string, signal: AbortSignal) => Promise<string>;

export interface Labels {
  name?: string | undefined;
  description?: string | undefined;
  tags?: string[] | undefined;
}

const SHOWN_CHARS = 8000;

/** What a model would call a circuit. It has no say in anything that can be computed, and may fail. */
export async function proposeLabels(
  ask: AskModel,
  { qasm, metadata }: { qasm: string; metadata: JsonObject },
  signal: AbortSignal,
): Promise<{ labels: Labels; warnings: string[] }> {
  const prompt = [
    'Label this quantum circuit for a registry. Answer with one JSON object and nothing else:',
    '{"name": "short-lower-case-name", "description": "One sentence.", "tags": ["a", "few", "keywords"]}',
    `Circuit:\n${qasm.slice(0, SHOWN_CHARS)}`,
    `Its author's notes:\n${JSON.stringify(metadata).slice(0, SHOWN_CHARS)}`,
  ].join('\n\n');
  try {
    const text = (await ask(prompt, signal)).split('</think>').at(-1) ?? '';
    const answer = tryParseJson(text.slice(text.indexOf('{'), text.lastIndexOf('}') + 1));
    if (!isJsonObject(answer)) throw new Error('its answer was not a JSON object');
    const labels = {
      name: typeof answer.name === 'string' ? slugOf(answer.name) : undefined,
      description: description.safeParse(answer.description).data,
      tags: tags.safeParse(answer.tags).data,
    };
    return { labels, warnings: [] };
  } catch (error) {
    signal.throwIfAborted();
    return { labels: {}, warnings: [`The model proposed no name, description or tags: ${messageOf(error)}`] };
  }
}

/** A valid gadget name made from any text, if it has a letter or digit. */
export function slugOf(text: string): string | undefined {
  return text
    .slice(0, 50)
    .toLowerCase()
    .match(/[a-z0-9]+/g)
    ?.join('-');
}
