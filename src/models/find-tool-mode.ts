import type { Config } from '../config/schema.js';
import type { ModelContext } from './model-server.js';
import { offeredTool } from './round.js';
import type { Route } from './routing/route.js';

/** How a model gets its tools. Only a refusal tells, so in `auto` mode this may cost a request for one token. */
export async function findToolMode(
  route: Route,
  mode: Config['tools']['mode'],
  context: ModelContext,
): Promise<'native' | 'prompt'> {
  if (mode === 'auto' && route.toolMode === 'native') {
    const tool = {
      type: 'function',
      function: {
        name: 'ping',
        description: 'Does nothing.',
        parameters: { type: 'object', properties: {} },
      },
    };
    const request = {
      fields: { max_tokens: 1 },
      messages: [{ role: 'user', content: 'Hi' }],
      tools: [offeredTool(tool, false)],
    };
    await route.round(request, context);
  }
  return route.toolMode;
}
