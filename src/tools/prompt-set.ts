import { GatewayError } from '../base/errors.js';
import { assignNames, type Named } from './assign-names.js';
import type { Prompt, ToolSource } from './source.js';

export interface PromptEntry extends Named {
  /** As its source lists it, under the source's name for it. */
  readonly prompt: Prompt;
}

/** The prompts of a snapshot. Their names clash as those of tools do. */
export class PromptSet {
  readonly entries: readonly PromptEntry[];

  private constructor(entries: readonly PromptEntry[]) {
    this.entries = entries;
  }

  static of(sources: readonly ToolSource[], defaultServer: string | undefined): PromptSet {
    // No model sees a prompt's name, so it keeps its spelling.
    const named = assignNames(sources, { listOf: ({ prompts }) => prompts, spell: String, defaultServer });
    return new PromptSet(named.map(({ item, ...names }) => ({ ...names, prompt: item })));
  }

  from(sources: readonly ToolSource[]): PromptSet {
    return new PromptSet(this.entries.filter(({ source }) => sources.includes(source)));
  }

  /** By catalog name or qualified name. A miss is an error that says what the caller may have meant. */
  get(name: string): PromptEntry {
    const found = this.entries.find((entry) => entry.name === name || entry.qualifiedName === name);
    if (found) return found;
    const sharing = this.entries.filter(({ prompt }) => prompt.name === name);
    if (sharing.length === 0) {
      const message = `There is no prompt "${name.slice(0, 200)}". List the prompts to see their names.`;
      throw new GatewayError(message, { status: 404, code: 'unknown_prompt' });
    }
    const choices = sharing.map((entry) => entry.qualifiedName).join(', ');
    throw new GatewayError(`More than one server has a prompt "${name}". Use its full name: ${choices}.`, {
      status: 404,
      code: 'ambiguous_prompt',
    });
  }
}
