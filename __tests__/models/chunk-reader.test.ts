import { jest } from '@jest/globals';
import fc from 'fast-check';
import { toByteText } from '../../src/base/byte-text.js';
import { tryParseJson } from '../../src/base/json.js';
import { ChunkReader } from '../../src/models/chunk-reader.js';
import { RoundAssembler } from '../../src/models/round-assembler.js';
import type { Delta } from '../../src/models/round.js';
import { startGateway } from '../support/gateway.js';
import { chunk, sse } from '../support/scripted-model.js';

/** Each takes what stands between the quotes of a text, so that broken and hostile JSON can be put there. */
const SHAPES = [
  (t) => `{"id":"a","choices":[{"index":0,"delta":{"content":"${t}"},"finish_reason":null}]}`,
  (t) => `{"id":"b","choices":[{"index":0,"delta":{"content":"${t}"},"finish_reason":null}]}`,
  (t) => `{"id": "a", "choices": [{"delta": {"role": "assistant", "content": "${t}", "tool_calls": []}}]}`,
  (t) => `{"choices":[{"delta":{"content":null,"reasoning_content":"${t}"}}],"usage":{"total_tokens":3}}`,
  (t) => `{"choices":[{"delta":{"content":"${t}","reasoning":"both"}}]}`,
  (t) => `{"choices":[{"delta":{"content":"${t}","tool_calls":[{"index":0,"function":{"arguments":"x"}}]}}]}`,
  (t) => `{"choices":[{"delta":{"content":"${t}"}},{"delta":{"content":"second"}}]}`,
  (t) => `{"note":{"content":"${t}"},"choices":[{"delta":{"content":"a"}}]}`,
  (t) => `{"choices":[{"delta":{"content":"${t}","content":"last wins"}}]}`,
  (t) => `{"choices":[{"delta":{"content":[{"type":"image","url":"${t}"}]}}]}`,
  (t) => `{"choices":[{"delta":{"content":"${t}"},"logprobs":{"content":[1]},"finish_reason":"stop"}]}`,
];

function outcome(chunks: string[], readerOf) {
  const assembler = new RoundAssembler();
  const read = readerOf(assembler);
  const deltas: Delta[] = [];
  try {
    for (const chunk of chunks) read(chunk, deltas);
  } catch (error) {
    return { deltas, error: error.message };
  }
  const round = assembler.finish();
  return { deltas, ...round, calls: round.calls.map((call) => call.arguments) };
}

const parsingAll = (assembler) => (chunk, deltas) => assembler.add(tryParseJson(chunk), deltas);
const byFrames = (assembler) => {
  const reader = new ChunkReader(assembler);
  return (chunk, deltas) => reader.read(toByteText(chunk), deltas);
};

test('any stream gives what parsing each chunk whole gives', () => {
  const text = fc.oneof(
    { weight: 12, arbitrary: fc.string({ unit: 'binary' }).map((one) => JSON.stringify(one).slice(1, -1)) },
    { weight: 6, arbitrary: fc.constantFrom('', 'a', 'b', '\\n', '\\"', '\\ud83d', 'x","refusal":"y') },
    { weight: 1, arbitrary: fc.constantFrom('\\', '"', '\t', '\\u12') },
  );
  const run = fc
    .tuple(fc.constantFrom(...SHAPES), fc.array(text, { maxLength: 6 }))
    .map(([shape, texts]) => texts.map(shape));
  const property = fc.property(fc.array(run, { maxLength: 4 }), (runs) => {
    expect(outcome(runs.flat(), byFrames)).toEqual(outcome(runs.flat(), parsingAll));
  });
  fc.assert(property, { seed: 20261221, numRuns: 1500 });
});

test('of chunks that differ only in their text, just the first is parsed whole', () => {
  const assembler = new RoundAssembler();
  const add = jest.spyOn(assembler, 'add');
  const read = byFrames(assembler);
  for (const text of ['One', ' two', '\\n', 'drei ü']) read(SHAPES[0](text), []);
  expect(add).toHaveBeenCalledTimes(1);
  expect(assembler.finish().fields).toEqual({ content: 'One two\ndrei ü' });
});

test("each of OpenAI's chunks reaches the client with its own padding", async () => {
  const paddings = ['x1', '', 'Zq9', 'not "plain"', 'ab'];
  const chunks = paddings.map((obfuscation, at) => ({ ...chunk({ content: `w${at}` }), obfuscation }));
  const { model, openai } = await startGateway();
  model.script({ raw: sse(...chunks, chunk({}, 'stop'), '[DONE]') });
  const stream = await openai.chat.completions.create({
    model: 'm',
    messages: [{ role: 'user', content: 'Hi' }],
    stream: true,
  });
  const seen = [];
  for await (const { choices, obfuscation } of stream) seen.push([choices[0].delta.content, obfuscation]);
  expect(seen.slice(0, -1)).toEqual(paddings.map((padding, at) => [`w${at}`, padding]));
});
