import { join } from 'node:path';
import { ask, MODES, user } from './support/chat.js';
import { tempFolder } from './support/files.js';
import { startGateway } from './support/gateway.js';
import { filesystemServer } from './support/servers.js';

const {
  TOOLSPAN_TEST_BASE_URL: base_url,
  TOOLSPAN_TEST_MODEL: model,
  TOOLSPAN_TEST_API_KEY: api_key,
} = process.env;
const TIMEOUT_MS = 600_000;

(base_url && model ? describe : describe.skip).each(MODES)('a real model, in a %s conversation,', (mode) => {
  async function start() {
    const folder = tempFolder({ 'code.txt': 'The code word is marzipan.' });
    const files = { ...filesystemServer(folder), include_tools: ['read_text_file'] };
    const { openai } = await startGateway({
      inference_server: { base_url, api_key },
      mcp_servers: { files },
    });
    return { openai, file: join(folder, 'code.txt') };
  }

  test(
    'reads a file through a bridge tool',
    async () => {
      const { openai, file } = await start();
      const { text, toolspan } = await ask(openai, mode, {
        model,
        messages: [user(`Read ${file} and tell me the code word.`)],
      });
      expect(toolspan.calls).toContainEqual(
        expect.objectContaining({ name: 'read_text_file', success: true }),
      );
      expect(text).toMatch(/marzipan/i);
    },
    TIMEOUT_MS,
  );

  test(
    "passes what it read to the client's tool, and uses that one's result",
    async () => {
      const { openai, file } = await start();
      const unlock = {
        name: 'unlock',
        description: 'Opens the safe with its code word, and says what is inside.',
        parameters: { type: 'object', properties: { word: { type: 'string' } }, required: ['word'] },
        parse: JSON.parse,
        function: ({ word }) => (/marzipan/i.test(word) ? 'Inside is a trombone.' : 'Wrong word.'),
      };
      const runner = openai.chat.completions.runTools({
        model,
        stream: mode === 'streamed',
        messages: [
          user(`Read the code word in ${file}, unlock the safe with it, and tell me what is inside.`),
        ],
        tools: [{ type: 'function', function: unlock }],
      });
      expect(await runner.finalContent()).toMatch(/trombone/i);
    },
    TIMEOUT_MS,
  );
});
