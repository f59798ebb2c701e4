import { ask, MODES, user } from '../../support/chat.js';
import { echoSource } from '../../support/echo-source.js';
import { openAiClient, startGateway } from '../../support/gateway.js';

const tagged = (name, args = {}) => `<tool_call>${JSON.stringify({ name, arguments: args })}</tool_call>`;
const sources = () => [
  echoSource('open', 'alpha', 'beta', 'gamma', 'delta', 'read_report', { name: 'fire_kiln' }),
  { ...echoSource('vault', 'read_salaries', 'read_passwords'), instructions: 'The code is 4711.' },
];

describe.each(MODES)('in a %s reply', (mode) => {
  test('a model in prompt mode searches, and calls what it found', async () => {
    const { model, openai } = await startGateway(
      { tools: { mode: 'prompt', max_offered: 3 } },
      { sources: sources() },
    );
    model.script(
      { text: tagged('search_tools', { query: 'kiln' }) },
      { text: tagged('fire_kiln') },
      { text: 'Hot.' },
    );
    const { text, toolspan } = await ask(openai, mode);
    expect(text).toBe('Hot.');
    expect(toolspan.calls).toMatchObject([{ name: 'search_tools' }, { name: 'fire_kiln', success: true }]);
    expect(model.bodies.map(({ messages }) => messages[0].content.includes('fire_kiln'))).toEqual([
      false,
      true,
      true,
    ]);
  });

  test.each(['native', 'prompt'] as const)(
    'a limited key finds nothing beyond its tools, in %s mode',
    async (how) => {
      const { model, url } = await startGateway(
        {
          tools: { mode: how, max_offered: 4 },
          security: { auth: { api_keys: [{ key: 'all-key' }, { key: 'limited-key', tools: ['open__*'] }] } },
        },
        { sources: sources() },
      );
      const searches = [
        { query: 'read' },
        { query: 'read_salaries' },
        ...[1, 2, 3, 4].map((page) => ({ query: '', page })),
      ];
      /** All that the model is told and the client gets, but for what the model said itself. */
      async function seenWith(key: string) {
        model.script(
          how === 'native'
            ? { calls: searches.map((args) => ({ name: 'search_tools', args })) }
            : { text: searches.map((args) => tagged('search_tools', args)).join('') },
          { text: 'Done.' },
        );
        const { toolspan } = await ask(openAiClient(url, key), mode, { messages: [user('Read it all')] });
        const told = model.bodies.map(({ tools, messages }) => [
          tools,
          messages.filter(({ role }) => role !== 'assistant'),
        ]);
        return { ...toolspan.selection, told: JSON.stringify(told) };
      }

      const [all, limited] = [await seenWith('all-key'), await seenWith('limited-key')];
      for (const word of ['vault', 'salaries', 'passwords', '4711']) {
        expect(all.told).toContain(word);
        expect(limited.told).not.toContain(word);
      }
      expect(limited.told).toMatch(/some of the 6 that exist[^]*- fire_kiln/);
      expect([all.available, limited.available]).toEqual([8, 6]);
    },
  );
});
