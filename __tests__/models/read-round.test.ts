import fc from 'fast-check';
import { readRound } from '../../src/models/read-round.js';
import { chunk, sse } from '../support/scripted-model.js';

async function read(parts: Buffer[]) {
  let shown = '';
  const round = await readRound({ read: async () => parts.shift() }, (deltas) => {
    shown += deltas.map(({ fields }) => fields.content ?? '').join('');
  });
  return { shown, text: round.fields.content ?? '', calls: round.calls };
}

function splitAt(bytes: Buffer, cuts: number[]) {
  const places = [0, ...cuts.map((cut) => cut % bytes.length).sort((a, b) => a - b), bytes.length];
  return places.slice(1).map((end, at) => bytes.subarray(places[at], end));
}

const pieces = fc.array(fc.string({ unit: 'binary', maxLength: 6 }), { maxLength: 5 });

test('any split of a stream into bytes gives the same calls and text', async () => {
  const answer = fc.record({
    text: pieces,
    calls: fc.array(pieces, { maxLength: 3 }),
    newline: fc.constantFrom('\n', '\r\n', '\r'),
    opening: fc.constantFrom('', '\ufeff', '\n\n', ': comment\n\n'),
  });
  const property = fc.asyncProperty(
    answer,
    fc.array(fc.nat()),
    async ({ text, calls, newline, opening }, cuts) => {
      const deltas = [
        ...text.map((content) => ({ content })),
        ...calls.map((_, index) => ({
          tool_calls: [{ index, id: `id${index}`, function: { name: 'f', arguments: '[' } }],
        })),
        ...calls.flatMap((parts, index) =>
          parts.map((part) => ({ tool_calls: [{ index, function: { arguments: part } }] })),
        ),
      ];
      const body = opening + sse(...deltas.map((delta) => chunk(delta)), chunk({}, 'stop'), '[DONE]');
      const bytes = Buffer.from(body.replaceAll('\n', newline));
      const expected = {
        shown: text.join(''),
        text: text.join(''),
        calls: calls.map((parts, at) => ({
          id: `id${at}`,
          kind: 'function',
          name: 'f',
          arguments: `[${parts.join('')}`,
          extra: {},
        })),
      };
      expect(await read(splitAt(bytes, cuts))).toEqual(expected);
      expect(await read([...bytes].map((byte) => Buffer.of(byte)))).toEqual(expected);
    },
  );
  await fc.assert(property, { seed: 20261221, numRuns: 100 });
});

test('a stream cut at any byte before its finish is an error, never a short answer', async () => {
  const start = sse(chunk({ content: 'Größe' }), chunk({ content: '😀' }));
  const bytes = Buffer.from(start + sse(chunk({}, 'stop')).trimEnd());
  for (let end = 1; end < bytes.length; end++) {
    await expect(read([bytes.subarray(0, end)])).rejects.toMatchObject({ code: 'model_reply_cut' });
  }
  expect((await read([bytes])).text).toBe('Größe😀');
});
