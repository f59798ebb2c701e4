import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { endProcessTree, USES_PROCESS_GROUPS } from '../../src/base/end-process-tree.js';
import { onCleanup } from './cleanup.js';
import { tempFolder } from './files.js';
import { closedPort } from './http.js';
import { until } from './until.js';

/** Runs an installed peer on a loopback port, until it answers. */
export async function servePeer(
  { program, portFlag, env = {} },
  args: string[],
  { cwd = tempFolder() } = {},
) {
  const port = await closedPort();
  const child = spawn(program[0], [...program.slice(1), portFlag, String(port), ...args], {
    cwd,
    env: { PATH: process.env.PATH, HOME: tempFolder(), ...env },
    detached: USES_PROCESS_GROUPS,
  });
  const exited = once(child, 'exit');
  onCleanup(() => endProcessTree(child, exited));
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  await until(() => {
    if (child.exitCode !== null) throw new Error(`It did not start:\n${output}`);
    return output.includes('Uvicorn running on');
  }, 90_000);
  return { url: `http://127.0.0.1:${port}` };
}
