import { isJsonObject, tryParseJson } from '../../base/json.js';
import type { Library, Part } from '../../client/shapes.js';
import type { ChatState } from './chat-state.js';

export interface Command {
  help: string;
  /** What follows its name, and the words that can begin that. */
  takes?: { usage: string; words: (state: ChatState) => string[] };
  /** Whether the rest of a line without a slash is meant for it. Default: it is one of those words. */
  recognises?: (rest: string, state: ChatState) => boolean;
  run: (state: ChatState, rest: string, signal: AbortSignal) => void | Promise<void>;
}

const aServer = { usage: '<server>', words: ({ known }: ChatState): string[] => known.servers };
const leave: Command = { help: 'Leave', run: (state) => void (state.isOver = true) };

const switching = (action: string, help: string): Command => ({
  help,
  takes: aServer,
  async run({ client, screen }, name): Promise<void> {
    const { state, error } = await client.switchServer(name, action);
    if (error && action === 'enable') throw new Error(`${name} is ${state}. ${error}`);
    screen.line(`${name} is ${state}.`);
  },
});

export const COMMANDS: ReadonlyMap<string, Command> = new Map(
  Object.entries<Command>({
    help: {
      help: 'This list. A leading slash is optional',
      run: ({ screen }) =>
        screen.table([...COMMANDS].map(([name, { takes, help }]) => [`${name} ${takes?.usage ?? ''}`, help])),
    },
    servers: {
      help: 'The servers and their state',
      async run({ client, screen }) {
        const servers = await client.servers();
        if (servers.length === 0) screen.line('There are no servers. Add some under "mcp_servers".');
        screen.table(
          servers.map(([name, { state, tools, error }]) => [name, state, `${tools} tools`, error ?? '']),
        );
      },
    },
    use: {
      help: 'Offer the model only this server\'s tools; "use all" undoes it',
      takes: { usage: '<server>', words: ({ known }) => [...known.servers, 'all'] },
      run(state, name) {
        const { servers } = state.known;
        if (name !== 'all' && !servers.includes(name))
          throw new Error(`There is no server "${name}". Servers: ${servers.join(', ')}.`);
        state.server = servers.find((server) => server === name);
        state.screen.line(
          state.server ? `The model gets the tools of ${name} only.` : 'The model gets every tool.',
        );
      },
    },
    enable: switching('enable', 'Start a server'),
    disable: switching('disable', 'Stop a server'),
    tools: {
      help: 'The tools that the model gets',
      async run({ client, screen, server }) {
        const tools = (await client.tools()).filter((tool) => server === undefined || tool.server === server);
        if (tools.length === 0) screen.line('There are no tools. "servers" may say why.');
        screen.table(tools.map((tool) => [tool.name, tool.server, tool.description?.slice(0, 70) ?? '']));
      },
    },
    resources: {
      help: "The servers' resources",
      async run({ client, screen }) {
        const { resources } = await client.json<Library>('/console/api/library');
        if (resources.length === 0) screen.line('No server lists a resource.');
        screen.table(resources.map(({ uri, name }) => [uri, name]));
      },
    },
    resource: {
      help: 'Read one',
      takes: { usage: '<uri>', words: ({ known }) => known.resources },
      recognises: (rest) => /^[a-z][\w+.-]*:\S+$/i.test(rest),
      run: async ({ client, screen }, uri, signal) =>
        screen.line(describe(await client.resource(uri, signal))),
    },
    call: {
      help: 'Run a tool yourself',
      takes: { usage: '<tool> <json>', words: ({ known }) => known.tools },
      recognises: (rest, { known }) => known.tools.includes(rest) || /^\S+\s+\{/.test(rest),
      async run({ client, screen, stats }, rest, signal) {
        const [, name = '', json] = /^(\S+)\s*(.*)$/s.exec(rest) ?? [];
        const args = tryParseJson(json || '{}');
        if (!isJsonObject(args))
          throw new Error('The arguments must be a JSON object, such as {"path": "a.txt"}.');
        const { content, structuredContent, isError } = await client.call(name, args, signal);
        stats.toolCalls++;
        const text = describe(content) || JSON.stringify(structuredContent ?? 'no output');
        if (isError) throw new Error(text);
        screen.line(text);
      },
    },
    clear: {
      help: 'Forget the conversation',
      run({ conversation, screen }) {
        conversation.clear();
        screen.line('The conversation is forgotten.');
      },
    },
    config: {
      help: 'The config, with its secrets masked',
      run: async ({ client, screen }) =>
        screen.line(JSON.stringify(await client.json('/admin/config'), null, 2)),
    },
    stats: {
      help: 'Counts for this session',
      run: ({ screen, stats: { messages, toolCalls, rounds, startedAt, responseMs } }) =>
        screen.table([
          ['Messages', String(messages)],
          ['Tool calls', String(toolCalls)],
          ['Rounds', String(rounds)],
          ['Duration', `${Math.round((Date.now() - startedAt) / 1000)} s`],
          [
            'Mean response time',
            messages > 0 ? `${(responseMs / messages / 1000).toFixed(2)} s` : 'none yet',
          ],
        ]),
    },
    exit: leave,
    quit: leave,
  }),
);

function describe(parts: readonly Part[]): string {
  return parts
    .map(
      (part) =>
        part.text ??
        part.resource?.text ??
        `[${part.mimeType ?? part.uri ?? part.type ?? 'binary'}, not shown]`,
    )
    .join('\n');
}
