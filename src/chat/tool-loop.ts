import type { Config } from '../config/schema.js';
import { asksForJson } from '../models/asks-for-json.js';
import { checkModel } from '../models/check-model.js';
import type { Models } from '../models/routing/models.js';
import type { Catalog } from '../tools/catalog.js';
import type { ChatContext, ChatRequest } from './chat-request.js';
import type { LoopEvent } from './events.js';
import type { HandOffs } from './hand-offs.js';
import { IncomingRound } from './incoming-round.js';
import type { Memories } from './memories.js';
import { notToBeRetried } from './not-to-be-retried.js';
import { bypassesLoop, finishReason, planRound } from './round-policy.js';
import { runCalls } from './run-calls.js';
import type { Selector } from './selection/selector.js';
import { Transcript } from './transcript.js';
import { VisibleText } from './visible-text.js';
import { withDefaults } from './with-defaults.js';

export interface ToolLoopParts {
  models: Models;
  catalog: Catalog;
  selector: Selector;
  handOffs: HandOffs;
  /** Only with `tools.remember`. */
  memories: Memories | undefined;
  config: Pick<Config, 'tools' | 'defaults' | 'system_prompt'>;
}

export type LoopEvents = AsyncGenerator<LoopEvent, void, void>;

/**
 * Asks the model, runs the bridge calls in its answer, and asks again, until it answers with text
 * or calls a client tool. Every kind of reply, at every chat door, is a rendering of these events.
 */
export class ToolLoop {
  readonly #parts: ToolLoopParts;

  constructor(parts: ToolLoopParts) {
    this.#parts = parts;
  }

  async *run(asked: ChatRequest, context: ChatContext): LoopEvents {
    const { models, catalog, selector, handOffs, memories, config } = this.#parts;
    const request = withDefaults(asked, config);
    checkModel(request.fields, context);
    if (request.native) checkModel({ ...request.native, model: request.fields.model }, context);
    const route = await models.route(request.fields.model, context);
    const history = await handOffs.restore(request, context);
    const transcript = new Transcript(memories ? await memories.recall(request, history, context) : history);
    const selection = selector.begin(request, context);
    let offer = await selection.offer(transcript.messages());
    // Text from two rounds, run together, would not be JSON.
    const text = new VisibleText(asksForJson(request.fields) && offer.hasBridgeTools);

    try {
      for (let number = 0; ; number++) {
        const reachedCap = number === config.tools.max_rounds;
        const { accepts, tools, fields } = planRound(request, offer, {
          isFirst: number === 0,
          isAtCap: reachedCap,
        });
        const messages = selection.instruct(transcript.messages());
        const question = { fields, messages, tools, native: request.native };
        context.onRound?.(question);
        if (bypassesLoop(request)) {
          yield { type: 'verbatim', response: await route.verbatim(question, context) };
          return;
        }

        const incoming = new IncomingRound((sink) => route.round(question, context, sink));
        for await (const deltas of incoming) yield { type: 'deltas', deltas: text.pass(deltas) };
        const round = await incoming.whole;
        const results = {
          maxChars: config.tools.max_result_chars,
          takesImages: route.server.config.tool_images,
        };
        const { client, bridge } = offer.split(round.calls, accepts);
        if (bridge.length > 0) yield { type: 'calls', calls: bridge };
        const answers = await runCalls(bridge, { catalog, offer, results, context });
        const answered = transcript.add(round, client, answers);
        if (answers.length > 0)
          yield { type: 'results', round: answered, reports: answers.map(({ report }) => report) };
        context.signal.throwIfAborted();

        if (bridge.length > 0 && client.length === 0) {
          text.nextRound();
          offer = await selection.offer(transcript.messages());
          continue;
        }

        const clientCalls = await handOffs.save({ request, transcript, calls: client }, context);
        if (client.length === 0) await memories?.keep({ request, transcript, round }, context);
        if (reachedCap) context.log.warn(`The model used all ${number} tool rounds ("tools.max_rounds").`);
        if (text.held.length > 0) yield { type: 'deltas', deltas: text.held };
        const { usage, bridgeCalls } = transcript;
        yield {
          type: 'finish',
          round,
          clientCalls,
          reason: finishReason(round, client),
          usage,
          bridgeCalls,
          reachedCap,
          selection: selection.report,
        };
        return;
      }
    } catch (error) {
      throw transcript.ranTools && !context.signal.aborted ? notToBeRetried(error) : error;
    }
  }
}
