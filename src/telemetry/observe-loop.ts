import { whyNarrowed } from '../chat/round-policy.js';
import type { ToolLoop } from '../chat/tool-loop.js';
import type { RoundRequest } from '../models/round.js';
import type { ChatReport, Observer, RoundReport } from './observer.js';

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
        request,
        outcome: 'error',
        rounds: [],
        narrowing: whyNarrowed(request),
      };
      let asking: RoundReport | undefined;
      const onRound = ({ tools }: RoundRequest): void => {
        const now = performance.now();
        report.rounds.push((asking = { started: now, ended: now, tools, calls: [] }));
      };
      try {
        for await (const event of loop.run(request, { onRound, ...context })) {
          if (typeof named === 'string') report.model = named;
          if (event.type === 'deltas') {
            if (event.deltas.length > 0) report.firstTokenAt ??= performance.now();
          } else if (asking) {
            asking.ended = performance.now();
            if (event.type === 'calls') asking.calls = event.calls;
            asking = undefined;
          }
          if (event.type === 'finish') report.finish = event;
          if (event.type === 'finish' || event.type === 'verbatim')
            report.outcome = report.finish?.reason ?? 'relayed';
          yield event;
        }
      } catch (error) {
        report.error = error;
        throw error;
      } finally {
        if (context.signal.aborted) report.outcome = 'cancelled';
        report.ended = performance.now();
        if (asking) asking.ended = report.ended;
        for (const observer of observers) observer.chatEnded(context, report);
      }
    },
  };
}
