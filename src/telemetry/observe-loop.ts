import { callsOf } from '../chat/messages.js';
import type { ToolLoop } from '../chat/tool-loop.js';
import type { ChatReport, Observer } from './observer.js';

/** The same loop, whose events are also read as a report of each chat. */
export function observeLoop(
  loop: ToolLoop,
  observers: readonly Observer[],
  defaultModel: string | undefined,
): Pick<ToolLoop, 'run'> {
  return {
    async *run(request, context): ReturnType<ToolLoop['run']> {
      const started = performance.now();
      const named = request.fields.model || defaultModel;
      const report: ChatReport = {
        started,
        ended: started,
        model: undefined,
        outcome: 'error',
        firstTokenAt: undefined,
        rounds: [],
        usage: undefined,
      };
      let askedAt: number | undefined = started;
      try {
        for await (const event of loop.run(request, context)) {
          if (typeof named === 'string') report.model = named;
          if (event.type === 'deltas') {
            if (event.deltas.length > 0) report.firstTokenAt ??= performance.now();
          } else if (event.type === 'results') {
            // A call without a result is the client's, so no round follows.
            const { assistant, results } = event.round;
            askedAt = callsOf(assistant).length > results.length ? undefined : performance.now();
          } else {
            if (askedAt !== undefined) report.rounds.push({ started: askedAt, ended: performance.now() });
            if (event.type === 'finish') report.usage = event.usage;
            if (event.type !== 'calls') report.outcome = event.type === 'finish' ? event.reason : 'relayed';
          }
          yield event;
        }
      } finally {
        if (context.signal.aborted) report.outcome = 'cancelled';
        report.ended = performance.now();
        for (const observer of observers) observer.chatEnded(context, report);
      }
    },
  };
}
