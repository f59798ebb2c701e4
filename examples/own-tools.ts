// A gateway that serves a tool written here, beside the MCP servers of ./config.json.
import { createGateway, loadConfig, type ToolSource } from 'toolspan';

const words: ToolSource = {
  name: 'words',
  tools: [
    {
      name: 'count_words',
      description: 'Counts the words in a text.',
      inputSchema: { type: 'object', properties: { text: { type: 'string' } }, required: ['text'] },
    },
  ],
  async call({ arguments: { text } }) {
    const count = String(text).match(/\S+/g)?.length ?? 0;
    return { content: [{ type: 'text', text: String(count) }] };
  },
  status: () => ({ state: 'connected' }),
  async start() {},
  async close() {},
};

const { config, env } = await loadConfig();
const gateway = await createGateway(config, { env, sources: [words] });
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void gateway.close());
console.log(`Toolspan is listening on ${await gateway.listen()}`);
