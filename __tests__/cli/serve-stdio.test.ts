import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { StdioServerTransport } from '@modelcontextprotocol/server/stdio';
import { runToolspan } from '../support/command.js';
import { linesOf, tempFolder } from '../support/files.js';
import { fullServer } from '../support/full-server.js';
import { isRunning } from '../support/processes.js';
import { relayClient } from '../support/relay-client.js';
import { until } from '../support/until.js';
import { oddServer } from '../support/upstreams.js';

const URI = 'test://watched-resource';

test.each(['legacy', 'modern'] as const)(
  '"toolspan stdio" serves a %s client, and ends with its children when stdin closes',
  async (era) => {
    const pidFile = join(tempFolder(), 'pids');
    const mcp_servers = { full: await fullServer('legacy'), family: oddServer({ family: { pidFile } }) };
    const cwd = tempFolder({ 'config.json': { mcp_servers, tools: { startup_wait: 25 } } });
    const { child, output, exited } = await runToolspan(['stdio'], { cwd });
    // JSON lines over two streams, which is the same in both directions.
    const lines = child.stdout.pipe(new PassThrough());
    const { answers, subscribe, call, heard } = await relayClient(
      new StdioServerTransport(lines, child.stdin),
      { era, name: 'ada' },
    );

    const { user_name: answer } = await answers('test_input_required_result_elicitation');
    await subscribe(URI);
    await call('touch', { uri: URI });
    await until(() => heard.updates.includes(URI));
    child.stdin.end();

    expect(answer.content).toEqual({ name: 'ada' });
    expect(await exited).toBe(0);
    expect(linesOf(pidFile)).toHaveLength(2);
    await until(() => !linesOf(pidFile).map(Number).some(isRunning));
    for (const line of output.stdout.trim().split('\n')) expect(JSON.parse(line).jsonrpc).toBe('2.0');
    expect(output.stderr).toContain('Tool call');
  },
);
