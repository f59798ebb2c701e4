import { join } from 'node:path';
import { ROOT, tempFolder } from '../support/files.js';
import { chunk, sse, startModel } from '../support/scripted-model.js';
import { fixtureServer } from '../support/servers.js';
import { KEYS, runInTerminal } from '../support/terminal.js';
import { until } from '../support/until.js';

test.each(['1', undefined])(
  'toolspan chat completes, recalls and stops in a terminal, with NO_COLOR=%s',
  async (NO_COLOR) => {
    let upstream;
    const model = await startModel(
      { text: '' },
      (_, res) => void (upstream = res).write(sse(chunk({ content: 'Half an ans' }))),
      { text: 'A whole answer.' },
    );
    const config = {
      inference_server: { base_url: model.url },
      defaults: { model: 'small' },
      mcp_servers: { own: fixtureServer() },
    };
    const terminal = runInTerminal(
      [process.execPath, join(ROOT, 'dist/cli/main.js'), 'chat', join(tempFolder({ config }), 'config')],
      { NO_COLOR },
    );
    await terminal.waitFor('small can call tools natively');
    await terminal.waitFor('> ');

    terminal.type('call ec');
    await terminal.waitFor('call ec');
    terminal.type(KEYS.tab);
    await terminal.waitFor('ho');
    terminal.type(` {"text": "by tab"}${KEYS.enter}`);
    await terminal.waitFor('\nby tab');
    await terminal.waitFor('> ');

    terminal.type(`Tell me${KEYS.enter}`);
    await terminal.waitFor('Half an ans');
    terminal.type(KEYS.ctrlC);
    await terminal.waitFor('Stopped.');
    await until(() => upstream.destroyed);
    terminal.type(KEYS.up + KEYS.enter);
    await terminal.waitFor('A whole answer.');
    await terminal.waitFor('> ');
    terminal.type(KEYS.ctrlC);

    expect(await terminal.exited).toBe(0);
    expect(model.bodies[2].messages.map(({ content }) => content)).toEqual([
      'Tell me',
      'Half an ans',
      'Tell me',
    ]);
    expect(/\[\d+m/.test(terminal.raw())).toBe(NO_COLOR === undefined);
  },
);
