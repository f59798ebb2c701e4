import { join } from 'node:path';
import { answered, ask, clientTool, user } from './chat.js';
import { serveToolspan, type CommandOptions } from './command.js';
import { tempFolder } from './files.js';
import { openAiClient } from './gateway.js';
import { send } from './http.js';
import { loadServer } from './load-server.js';

const KEY = 'fixture-key';
const tools = [clientTool('local')];

/** A folder with a config whose store is the file `store.db` in it. */
export function storeFolder(config: object = {}) {
  const cwd = tempFolder({
    'config.json': {
      mcp_servers: { load: loadServer() },
      registry: {},
      storage: { url: 'file:store.db' },
      api_key: KEY,
      ...config,
    },
  });
  return { cwd, file: join(cwd, 'store.db') };
}

/** The built command in such a folder. Unless scripted otherwise, its model repeats all that it is shown. */
export async function serveStore(options: CommandOptions) {
  const run = await serveToolspan(['--config', 'config.json'], options);
  const repeatAll = ({ body }) => ({
    fields: { content: body.messages.map(({ content }) => content).join('|') },
  });
  run.model.always(repeatAll);
  const openai = openAiClient(run.url, KEY);
  const sendWithKey = (path: string, body?: unknown) =>
    send(run.url + path, body, { headers: { authorization: `Bearer ${KEY}` } });
  /** The model's next answer. */
  function answerWith(step) {
    run.model.script(step);
    run.model.always(repeatAll);
  }

  return {
    ...run,
    openai,
    answerWith,
    send: sendWithKey,
    say: (session_id: string, message: string) =>
      sendWithKey('/chat', { model: 'scripted', session_id, message }),
    /** A mixed round whose hidden result is `text`. */
    async handOff(text: string) {
      answerWith({ calls: [{ name: 'echo', args: { text } }, { name: 'local' }] });
      return (await ask(openai, 'whole', { tools })).message;
    },
    /** What the model is shown when the client answers that round's call. */
    resume: async (message) =>
      (await ask(openai, 'whole', { tools, messages: [user('Hello'), ...answered(message)] })).text,
  };
}
