import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { endProcessTree, USES_PROCESS_GROUPS } from '../../src/base/end-process-tree.js';
import { onCleanup } from './cleanup.js';
import { tempFolder } from './files.js';
import { closedPort } from './http.js';
import { installPythonPackages, installPythonPackagesWithout } from './python-packages.js';
import { until } from './until.js';

// Neither peer bounds its dependencies, and neither starts with the newest. These are of their time.
export async function installMcpo() {
  const { bin } = await installPythonPackages(
    'mcpo==0.0.20',
    'mcp==1.26.0',
    'fastapi==0.133.0',
    'pydantic==2.12.5',
  );
  return { program: [bin('mcpo'), '--host', '127.0.0.1'], portFlag: '--port' };
}

/** SecretiveShell's MCP-Bridge, which has no telemetry in this release. With mcp 1.3 a notification hangs it. */
export async function installMcpBridge() {
  const { python } = await installPythonPackagesWithout(
    ['lmos-openai-types', 'tortoise-orm'],
    ...['mcp-bridge==0.5.1', 'mcp==1.6.0', 'fastapi==0.115.8', 'pydantic==2.10.6'],
    ...['pydantic-settings==2.7.1', 'sse-starlette==2.2.1'],
  );
  // This dependency is marked for Python 3.13, yet runs on 3.11 as MCP-Bridge does.
  const types = await installPythonPackages('--python-version=3.13', '--no-deps', 'lmos-openai-types==0.1.0');
  const folder = execFileSync(types.python, ['-c', 'import site; print(site.getsitepackages()[0])']);
  return {
    program: [python, '-m', 'mcp_bridge.main', '--network.host', '127.0.0.1'],
    portFlag: '--network.port',
    env: { PYTHONPATH: folder.toString().trim() },
  };
}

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
