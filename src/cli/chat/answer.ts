import { messageOf } from '../../base/errors.js';
import type { ShownCall } from '../../client/shapes.js';
import type { ChatState } from './chat-state.js';

const SHOWN_CHARS = 160;

/** Picks the model if none was named, and says how it calls tools. A failure is told, and tried again later. */
export async function introduceModel(state: ChatState, signal: AbortSignal): Promise<void> {
  const { client, screen } = state;
  try {
    const { model, mode } = await client.json<{ model: string; mode: string }>('/console/api/tool-mode', {
      body: { model: state.model },
      signal,
    });
    state.model = model;
    screen.line(
      mode === 'native'
        ? `${model} can call tools natively.`
        : `${model} does not call tools natively, so they are described in its prompt.`,
    );
  } catch (error) {
    screen.line(`The model is not ready: ${messageOf(error)}`, 'yellow');
  }
}

/** Sends a message, and shows the answer and its tool calls as they come. */
export async function answer(state: ChatState, message: string, signal: AbortSignal): Promise<void> {
  if (state.model === undefined) await introduceModel(state, signal);
  const { conversation, screen, stats, model, server } = state;
  if (model === undefined) throw new Error('The message was not sent. Name a model with --model.');

  const started = Date.now();
  // A header holds only ASCII, and its commas part the globs.
  const tools = server && `${server.replace(/[^\w.-]/g, '*')}__*`;
  let last: string | undefined;
  try {
    for await (const event of conversation.say(message, { model, tools, signal })) {
      if (event.kind !== last) screen.endLine();
      if (event.kind === 'calls') showCalls(state, event.calls);
      else
        screen.write(
          event.kind === last ? event.text : event.text.trimStart(),
          event.kind === 'reasoning' ? 'dim' : undefined,
        );
      last = event.kind;
    }
  } finally {
    screen.endLine();
    stats.messages++;
    stats.rounds++;
    stats.responseMs += Date.now() - started;
  }
}

function showCalls({ screen, stats }: ChatState, calls: readonly ShownCall[]): void {
  const brief = (text: string): string =>
    text.slice(0, SHOWN_CHARS).replace(/\s+/g, ' ') + (text.length > SHOWN_CHARS ? '…' : '');
  for (const { name, arguments: args, outcome } of calls) {
    if (outcome)
      screen.line(`← ${name} (${outcome.ms} ms) ${brief(outcome.result)}`, outcome.success ? 'dim' : 'red');
    else screen.line(`→ ${name} ${brief(args)}`, 'cyan');
  }
  if (!calls[0]?.outcome) return;
  stats.rounds++;
  stats.toolCalls += calls.length;
}
