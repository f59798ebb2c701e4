import { isList } from '../../base/json.js';
import type { Log } from '../../base/log.js';
import { MAX_INSTRUCTION_CHARS } from '../../config/mcp-server-schema.js';
import { NATIVE, type Message } from '../../models/round.js';
import type { CatalogEntry } from '../../tools/snapshot.js';
import { textOf } from '../messages.js';
import type { Hint, Hints } from './hints.js';

const MAX_TOTAL_CHARS = 16_000;

/** The instructions that go with the tools of one reply. Each is given once. */
export class Instructions {
  readonly #hints: Hints;
  readonly #said: string;
  readonly #log: Log;
  readonly #given = new Set<object>();

  /** `said` is the user's message. */
  constructor(hints: Hints, said: string, log: Log) {
    this.#hints = hints;
    this.#said = said;
    this.#log = log;
  }

  /** Those that these tools bring and that are not given yet. Tools are by the names that the model sees. */
  take(tools: Iterable<[string, CatalogEntry]>): string {
    const configured: [heading: string, text: string][] = [];
    const serversOwn: typeof configured = [];
    for (const [name, entry] of tools) {
      const { source } = entry;
      const server = this.#hints.ofServer(source);
      if ((server?.instructions || source.instructions) && this.#isDue(source, server)) {
        const heading = `tools of server "${source.name}"`;
        if (server?.instructions) configured.push([heading, server.instructions]);
        if (source.instructions?.trim()) serversOwn.push([heading, cut(source.instructions.trim())]);
      }
      const tool = this.#hints.ofTool(entry);
      if (tool?.instructions && this.#isDue(tool, tool))
        configured.push([`tool "${name}"`, tool.instructions]);
    }

    const kept: string[] = [];
    const leftOut: string[] = [];
    let room = MAX_TOTAL_CHARS;
    // The config's come first, so that a wordy server cannot push them out.
    for (const [heading, text] of [...configured, ...serversOwn]) {
      const section = `# Instructions for the ${heading}\n\n${text}`;
      if (section.length > room) {
        leftOut.push(heading);
        continue;
      }
      kept.push(section);
      room -= section.length + 2;
    }
    if (leftOut.length > 0)
      this.#log.warn(
        `Instructions exceed ${MAX_TOTAL_CHARS} characters, so some are left out. Give their servers "keywords".`,
        { left_out: leftOut },
      );
    return kept.join('\n\n');
  }

  #isDue(owner: object, hint: Hint | undefined): boolean {
    if (this.#given.has(owner)) return false;
    this.#given.add(owner);
    return !hint?.keywords.length || hint.isIn(this.#said);
  }
}

/** Many chat templates take one system message only, and only at the start. */
export function withInstructions(messages: Message[], instructions: string): Message[] {
  if (instructions === '') return messages;
  const [first] = messages;
  if (first?.role !== 'system' && first?.role !== 'developer')
    return [{ role: 'system', content: instructions }, ...messages];

  const addition = textOf(first.content) === '' ? instructions : `\n\n${instructions}`;
  const content = isList(first.content)
    ? [...first.content, { type: 'text', text: addition }]
    : textOf(first.content) + addition;
  const native = first[NATIVE];
  return messages.with(0, { ...first, content, ...(native && { [NATIVE]: { ...native, content } }) });
}

function cut(text: string): string {
  if (text.length <= MAX_INSTRUCTION_CHARS) return text;
  const kept = text.slice(0, MAX_INSTRUCTION_CHARS).replace(/[\ud800-\udbff]$/, '');
  return `${kept}\n[Cut to the first ${kept.length} of ${text.length} characters.]`;
}
