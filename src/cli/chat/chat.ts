import { createInterface } from 'node:readline';
import { messageOf, StartupError } from '../../base/errors.js';
import { isJsonObject, tryParseJson } from '../../base/json.js';
import { Conversation } from '../../client/conversation.js';
import { GatewayClient } from '../../client/gateway-client.js';
import type { Library } from '../../client/shapes.js';
import type { ConfigSource } from '../config-source.js';
import { Screen } from '../screen.js';
import { answer, introduceModel } from './answer.js';
import type { ChatState } from './chat-state.js';
import { commandIn, completionsOf } from './read-line.js';

export interface ChatFlags {
  url: string | undefined;
  model: string | undefined;
  key: string | undefined;
}

/** A conversation in the terminal, with a running gateway or one of its own. */
export async function chat(source: ConfigSource, { url, model, key }: ChatFlags): Promise<void> {
  const screen = new Screen(process.stdout);
  if (url !== undefined)
    return converse(new GatewayClient(url, key ?? process.env.TOOLSPAN_API_KEY), screen, model);

  const loaded = await source.load();
  for (const warning of loaded.warnings) screen.line(warning, 'yellow');
  const { gateway, client } = await (await import('../embed-gateway.js')).embedGateway(loaded);
  await converse(client, screen, model).finally(() => gateway.close());
}

async function converse(client: GatewayClient, screen: Screen, model: string | undefined): Promise<void> {
  const state: ChatState = {
    client,
    screen,
    model,
    conversation: new Conversation(client),
    server: undefined,
    known: { servers: [], tools: [], resources: [] },
    stats: { startedAt: Date.now(), messages: 0, toolCalls: 0, rounds: 0, responseMs: 0 },
    isOver: false,
  };
  const version = await greet(state).catch((error: unknown) => {
    throw new StartupError(`${messageOf(error)} Check --url and --api-key.`);
  });
  screen.line(
    `Toolspan ${version}, with ${state.known.tools.length} tools. Type "help" for the commands.`,
    'bold',
  );

  const terminal = process.stdin.isTTY && process.stdout.isTTY;
  const completer = (line: string): [string[], string] => [completionsOf(line, state), line];
  const input = createInterface({
    input: process.stdin,
    output: terminal ? process.stdout : undefined,
    terminal,
    completer,
    historySize: 500,
  });
  // Taken before anything is awaited, or piped lines would be lost.
  const lines = input[Symbol.asyncIterator]();
  let running: AbortController | undefined;
  let isOpen = true;
  input.on('close', () => (isOpen = false));
  // Once nobody reads, as after `| head`, no more tokens are spent and no more tools are run.
  process.stdout.on('error', () => {
    state.isOver = true;
    running?.abort();
    input.close();
  });
  input.on('SIGINT', () => {
    if (running) running.abort();
    else if (input.line === '') input.close();
    else input.write('', { ctrl: true, name: 'u' });
  });

  function promptAgain(): void {
    if (terminal && isOpen && !state.isOver) input.prompt();
  }

  async function stoppable(work: (signal: AbortSignal) => void | Promise<void>): Promise<void> {
    if (state.isOver) return;
    const { signal } = (running = new AbortController());
    try {
      await work(signal);
    } catch (error) {
      screen.line(signal.aborted ? 'Stopped.' : messageOf(error), signal.aborted ? 'dim' : 'red');
      // A script needs to know; a person has seen it.
      if (!terminal) process.exitCode = 1;
    }
    running = undefined;
    promptAgain();
  }

  await stoppable((signal) => introduceModel(state, signal));
  for await (const typed of lines) {
    await stoppable(async (signal) => {
      const line = typed.trim();
      const found = commandIn(line, state);
      if (!found) return line === '' ? undefined : answer(state, line, signal);
      await found.command.run(state, found.rest, signal);
      if (found.command.takes) await learnNames(state);
    });
    if (state.isOver) break;
  }
  input.close();
}

/** Returns the gateway's version. */
async function greet(state: ChatState): Promise<string> {
  const session = tryParseJson(await (await state.client.send('/console/api/session')).text());
  if (!isJsonObject(session) || typeof session.version !== 'string')
    throw new Error(`${state.client.url} is not a Toolspan gateway.`);
  await learnNames(state);
  return session.version;
}

async function learnNames(state: ChatState): Promise<void> {
  const { client } = state;
  const [servers, tools, { resources }] = await Promise.all([
    client.servers(),
    client.tools(),
    client.json<Library>('/console/api/library'),
  ]);
  state.known = {
    servers: servers.map(([name]) => name),
    tools: tools.map(({ name }) => name),
    resources: resources.map(({ uri }) => uri),
  };
}
