// `npm run demo`: one reply needs an MCP server's tool and the client's own. Only the model is scripted.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { styleText } from 'node:util';
import OpenAI from 'openai';
import type { ChatCompletionMessageParam, ChatCompletionTool } from 'openai/resources';
import { createGateway } from 'toolspan';
import { startScriptedModel, type Script } from './scripted-model.js';

const COLORS = { client: 'cyan', 'scripted model': 'magenta', Toolspan: 'green' } as const;

const paint = (style: Parameters<typeof styleText>[0], text: string): string =>
  process.stdout.isTTY && process.stdout.hasColors() ? styleText(style, text) : text;

function say(who: keyof typeof COLORS, ...lines: string[]): void {
  console.log(`  ${paint(COLORS[who], who.padEnd(16))}${lines.join(`\n${' '.repeat(18)}`)}`);
}

const heading = (text: string): void => console.log(`\n${paint('bold', text)}`);

/** First asks for both tools at once; then answers from whatever results it is shown. */
const script: Script = ({ messages, tools = [] }) => {
  const results = messages.filter(({ role }) => role === 'tool').map(({ content }) => String(content));
  if (results.length > 0) {
    say('scripted model', 'is shown both results, in order:', ...results.map((text) => `  "${text}"`));
    const [trip, location] = results;
    return { text: `You are in ${location}, and your note says: ${trip}` };
  }
  const calls = [
    { name: 'read_text_file', args: { path: 'trip.txt' } },
    { name: 'get_location', args: {} },
  ];
  say(
    'scripted model',
    `is offered ${tools.length} tools, and calls two at once:`,
    ...calls.map(({ name, args }) => `  ${name}(${JSON.stringify(args)})`),
  );
  return { calls };
};

/** An ordinary OpenAI client, which knows nothing of MCP. */
async function chat(openai: OpenAI): Promise<void> {
  const question = 'Where am I, and what does trip.txt say?';
  const messages: ChatCompletionMessageParam[] = [{ role: 'user', content: question }];
  const tools: ChatCompletionTool[] = [
    { type: 'function', function: { name: 'get_location', description: 'The city that the user is in.' } },
  ];

  heading('1. The client asks, and brings a tool of its own');
  say('client', `"${question}"`, 'tools: get_location');
  const first = await openai.chat.completions.create({ model: 'scripted', messages, tools });

  heading("2. Toolspan runs the MCP server's call, and returns only the client's");
  const { toolspan } = first as { toolspan?: { calls: { name: string; server: string; ms: number }[] } };
  for (const { name, server, ms } of toolspan?.calls ?? [])
    say('Toolspan', `ran ${name} on the MCP server "${server}" in ${ms} ms`);
  for (const { message } of first.choices) {
    messages.push(message);
    for (const call of message.tool_calls?.filter((call) => call.type === 'function') ?? []) {
      say('client', `is asked for ${call.function.name}, and answers "Porto"`);
      messages.push({ role: 'tool', tool_call_id: call.id, content: 'Porto' });
    }
  }

  heading('3. The client sends its one result, and Toolspan restores the other');
  const second = await openai.chat.completions.create({ model: 'scripted', messages, tools });
  say('client', `receives "${second.choices[0]?.message.content}"`);
}

const folder = mkdtempSync(join(tmpdir(), 'toolspan-demo-'));
writeFileSync(join(folder, 'trip.txt'), 'Train to Lisbon at 09:40.');
const filesystem = fileURLToPath(
  import.meta.resolve('@modelcontextprotocol/server-filesystem/dist/index.js'),
);

const model = await startScriptedModel(script);
const gateway = await createGateway({
  inference_server: { base_url: model.url },
  mcp_servers: { files: { command: process.execPath, args: [filesystem, folder] } },
  storage: { url: ':memory:' },
  network: { port: 0 },
  logging: { log_level: 'warn' },
});

try {
  heading('Toolspan demo');
  console.log('  Real:      the gateway, the OpenAI SDK, and the MCP filesystem server');
  console.log('  Scripted:  the model, so that you need none to run this');
  const url = await gateway.listen();
  await gateway.ready;
  await chat(new OpenAI({ baseURL: `${url}/v1`, apiKey: 'unused' }));
  console.log('\nTo use a real model, set OPENAI_BASE_URL and run "npm start".\n');
} finally {
  await gateway.close();
  model.close();
  rmSync(folder, { recursive: true });
}
