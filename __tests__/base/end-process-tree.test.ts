import { join } from 'node:path';
import { runToolspan, serveToolspan } from '../support/command.js';
import { linesOf, newFile, tempFolder } from '../support/files.js';
import { startGateway } from '../support/gateway.js';
import { isRunning } from '../support/processes.js';
import { until } from '../support/until.js';
import { oddServer } from '../support/upstreams.js';

const configured = (mcp_servers: object) => [
  '--config',
  join(tempFolder({ 'c.json': { mcp_servers } }), 'c.json'),
];

test.each(['SIGTERM', 'SIGINT'] as const)(
  '%s leaves no child or grandchild, however stubborn',
  async (signal) => {
    const pidFile = newFile();
    const { child, exited } = await serveToolspan(
      configured({
        polite: oddServer({ family: { pidFile } }),
        stubborn: oddServer({ family: { pidFile, isStubborn: true } }),
      }),
    );
    expect(linesOf(pidFile).filter(isRunning)).toHaveLength(4);
    child.kill(signal);

    expect(await exited).toBe(0);
    await until(() => !linesOf(pidFile).some(isRunning));
  },
);

test('a signal during start-up leaves no process of a server that has not answered yet', async () => {
  const pidFile = newFile();
  const { child, exited } = await runToolspan(
    configured({ slow: oddServer({ family: { pidFile }, waitsFor: newFile() }) }),
  );
  await until(() => linesOf(pidFile).length === 2);
  child.kill('SIGTERM');

  expect(await exited).toBe(0);
  await until(() => !linesOf(pidFile).some(isRunning));
});

test('what a crashed server had started is ended before its successor runs', async () => {
  const pidFile = newFile();
  const { send } = await startGateway({ mcp_servers: { up: oddServer({ family: { pidFile } }) } });
  await send('/tools/exit', {});

  expect((await send('/tools/steps', {})).body).toBe('done');
  expect(linesOf(pidFile).map(isRunning)).toEqual([false, false, true, true]);
});
