import fc from 'fast-check';
import { offeredTool } from '../../../src/models/round.js';
import { CallReader } from '../../../src/models/text-calls/call-reader.js';
import { clientTool } from '../../support/chat.js';

const tools = ['f', 'fg'].map((name) => offeredTool(clientTool(name), true));
const reader = (readsUntagged = true) => new CallReader({ tools, readsUntagged, isQuoted: () => false });

function read(pieces: string[], readsUntagged = true) {
  const one = reader(readsUntagged);
  const text = [...pieces, undefined].map((piece) => one.push(piece)).join('');
  return { text, calls: one.calls.map((call) => call.name + call.arguments) };
}

const CALL = '{"name":"f","arguments":{"x":"1"}}';
const TAGGED = `<tool_call>${CALL}</tool_call>`;
const F = 'f{"x":"1"}';
const FENCE = '```';

const CALLS: [string, string, string[]][] = [
  ['{"tool": "f", "arguments": {"x":"1"}}', '', [F]],
  ['Let me see.\n{"tool": "f", "arguments": {"x":"1"}}\n', 'Let me see.\n', [F]],
  [`[${CALL}, ${CALL}]`, '', [F, F]],
  [`${CALL}; ${CALL}<|eom_id|>`, '', [F, F]],
  [`${FENCE}json\n${CALL}\n${FENCE}\n${FENCE}xml\n${TAGGED}\n${FENCE}`, '', [F, F]],
  [`If a < b, \`c\` [1]: ${TAGGED}\n${TAGGED}\nWait.`, 'If a < b, `c` [1]: Wait.', [F, F]],
  [`<tool_call>${CALL}\n<tool_call>${CALL}`, '', [F, F]],
  [`<tool_call>\n${FENCE}json\n${CALL}\n${FENCE}\n</tool_call>`, '', [F]],
  [`[TOOL_REQUEST]${CALL}[END_TOOL_REQUEST]`, '', [F]],
  ['<function=fg>{"x":"1"}</function>', '', ['fg{"x":"1"}']],
  ['<tool_call>\n<function=f>\n<parameter=x>\n1\n</parameter>\n</function>\n</tool_call>', '', [F]],
  ['<tool_call>f\n<arg_key>x</arg_key>\n<arg_value>1</arg_value>\n</tool_call>', '', [F]],
  ['[TOOL_CALLS]f[CALL_ID]a1[ARGS]{"x":"1"}[TOOL_CALLS]fg{}', '', [F, 'fg{}']],
  ['<tool_call>{"arguments":{"x":"1",},"name":"f"}</tool_call>', '', [F]],
  ['<tool_call>{"name":"f"}</tool_call>', '', ['f{}']],
  ['{"type":"function","function":{"name":"f","arguments":"{}"}}', '', ['f{}']],
  [
    '<tool_call>{"name":"f","arguments":{"x":"</tool_call>\\"}"}}</tool_call>',
    '',
    ['f{"x":"</tool_call>\\"}"}'],
  ],
  ['{"name":"f","arguments":{"x": 12345678901234567890}}', '', ['f{"x": 12345678901234567890}']],
  [`<think>${TAGGED}</think>\n${CALL}`, `<think>${TAGGED}</think>\n`, [F]],
  [`${FENCE}\ncode\n${FENCE}\n${TAGGED}`, `${FENCE}\ncode\n${FENCE}\n`, [F]],
  [`${TAGGED}\n<tool_response>7</tool_response>It is 7.${TAGGED}`, '', [F]],
  [`${CALL}\n<tool_response>7</tool_response>It is 7.`, '', [F]],
];

const TEXTS = [
  'a < b, [x](y), {z} and <tool_',
  `Write \`${TAGGED}\` to call.`,
  `Like so:\n${FENCE}\n${TAGGED}\n${FENCE}`,
  `Like so:\n~~~\n${TAGGED}\n~~~`,
  `${FENCE}json\n${CALL}\n${FENCE}\nThat is the form.`,
  `It said:\n> ${TAGGED}`,
  `For example ${CALL}`,
  `<think>${TAGGED}`,
  `Maybe ${TAGGED}</think>No.`,
  `<tool_response name="f">${TAGGED}</tool_response>`,
  `<tool_call>${CALL} would do it.`,
  '{"name":"f"}',
  '{"name":"f","arguments":3}',
  '{"name":"f","description":"A tool","parameters":{}}',
  `{"example":${CALL},"tag":"<function=f></function>"}`,
  '["<function=f></function>"]',
  '<function=f><parameter=x>cut',
  '<function=f><parameter=x>1</parameter>',
  '<tool_call>{"name":"f","arguments":{"x":1}</tool_call>',
  '[TOOL_CALLS]fgh{}',
];

test.each(CALLS)('%j is read as calls', (written, text, calls) => {
  expect(read([written])).toEqual({ text, calls });
});

test.each(TEXTS)('%j stays text', (text) => {
  expect(read([text])).toEqual({ text, calls: [] });
  expect(read([text], false)).toEqual({ text, calls: [] });
});

test.each([
  ['Plain text. ', ''],
  ['See <tool', '<tool'],
  ['See <toolbox', ''],
  ['<tool_call> is a tag', ''],
  ['{"name": "Al', ''],
  ['{"city', ''],
  ['[1, 2', ''],
  [`${FENCE}py`, ''],
  ['So <tool_call>{"name":"f","arg', '<tool_call>{"name":"f","arg'],
])('of %j, only %j is held back', (written, held) => {
  expect(reader().push(written) + held).toBe(written);
});

test('any split of a text gives the same calls and visible text, and without calls all of it', () => {
  const sample = fc.constantFrom(...CALLS.map(([written]) => written), ...TEXTS, ...'<>[]{}"`~\\\n ');
  const fragment = fc.oneof(
    sample,
    fc.tuple(sample, fc.nat(40)).map(([text, end]) => text.slice(0, end)),
  );
  const sizes = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 });
  fc.assert(
    fc.property(fc.array(fragment, { maxLength: 5 }), sizes, fc.boolean(), (fragments, lengths, untagged) => {
      const text = fragments.join('');
      const pieces = [''];
      for (let at = 0; at < text.length; at += pieces.at(-1)!.length)
        pieces.push(text.slice(at, at + lengths[pieces.length % lengths.length]));
      const whole = read([text], untagged);
      expect(read(pieces, untagged)).toEqual(whole);
      if (whole.calls.length === 0 && !text.includes('</think>')) expect(whole.text).toBe(text);
    }),
    { seed: 5, numRuns: 3000 },
  );
});
