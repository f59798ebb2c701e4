import { ChunkWriter } from '../../src/api/openai/chunk-writer.js';
import { readOllamaRound } from '../../src/models/ollama/read-ollama-round.js';
import { readRound } from '../../src/models/read-round.js';
import { eventsIn } from '../support/http.js';
import { chunk, sse } from '../support/scripted-model.js';

// The bytes of "à" and "Å" end in 0xA0 and 0x85, which are a space and a line break in Latin-1.
const PIECES = ['à', 'Å', '日本', '😀', '\u2028', '\ufeff', '\ud83d', '\ude00', '"é"\n'];
const TEXT = PIECES.join('');
const model = 'modèle';

const line = (content: string, done: boolean) => JSON.stringify({ model, message: { content }, done });
const REPLIES = [
  ['a stream', readRound, sse(...PIECES.map((content) => ({ ...chunk({ content }), model })), '[DONE]')],
  ['a whole reply', readRound, JSON.stringify({ model, choices: [{ message: { content: TEXT } }] })],
  [
    "Ollama's stream",
    readOllamaRound,
    [...PIECES.map((content) => line(content, false)), line('', true), ''].join('\n'),
  ],
  ["Ollama's whole reply", readOllamaRound, line(TEXT, true)],
] as const;

describe.each(REPLIES)('%s', (_kind, read, reply) => {
  test.each([
    ['without', ''],
    ['with', '\ufeff'],
  ])('%s a byte order mark reaches the client unharmed, wherever it is split', async (_with, mark) => {
    const bytes = Buffer.from(mark + reply);
    for (let cut = 1; cut < bytes.length; cut++) {
      const parts = [bytes.subarray(0, cut), bytes.subarray(cut)];
      const writer = new ChunkWriter({ model, includesUsage: false, showsProgress: false });
      let written = '';
      const round = await read({ read: async () => parts.shift() }, (deltas) => {
        written += writer.deltas(deltas).toString();
      });
      const chunks = eventsIn(written.replaceAll('\u2028', '\\u2028'));
      const shown = chunks.map(({ choices }) => choices[0].delta.content).join('');
      expect([round.fields.content, shown, chunks.at(-1).model]).toEqual([TEXT, TEXT, model]);
    }
  });
});
