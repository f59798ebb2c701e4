import type { ModelContext, ModelServer } from './model-server.js';
import type { Round, RoundRequest } from './round.js';

/** One whole answer, for the gateway's own questions to a model. */
export async function askOnce(
  model: Pick<ModelServer, 'round'>,
  request: RoundRequest,
  context: ModelContext,
): Promise<Round> {
  const stream = model.round(request, context, false);
  for (;;) {
    const step = await stream.next();
    if (step.done) return step.value;
  }
}
