import type { JsonObject } from '../../base/json.js';
import type { ToolEvent } from '../../chat/events.js';
import { callsOf, textOf } from '../../chat/messages.js';
import { messagesOf } from '../../chat/transcript.js';
import type { ShownCall } from '../../client/shapes.js';
import type { ToolCall } from '../../models/round.js';

/** Bridge calls as they start and end, for a client that asks with `X-Toolspan-Progress`. */
export class Progress {
  #running: readonly ToolCall[] = [];

  /** The `toolspan` field of a chunk about this event. */
  fieldFor(event: ToolEvent): JsonObject {
    if (event.type === 'calls') this.#running = event.calls;
    const progress = this.#running.map(({ id, name, arguments: text }, at): ShownCall => {
      const report = event.type === 'results' ? event.reports[at] : undefined;
      const result = event.type === 'results' ? textOf(event.round.results[at]?.content) : '';
      return {
        id,
        name,
        arguments: text,
        outcome: report && { result, ms: report.ms, success: report.success },
      };
    });
    // A round with a client's call in it comes back through its hand-off instead.
    const isWhole =
      event.type === 'results' && callsOf(event.round.assistant).length === event.round.results.length;
    return { progress, messages: isWhole ? messagesOf(event.round) : undefined };
  }
}
