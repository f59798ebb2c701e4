import { execFileSync } from 'node:child_process';
import { installPythonPackages, installPythonPackagesWithout } from './python-packages.js';

export const MCPO_VERSION = '0.0.20';
export const MCP_BRIDGE_VERSION = '0.5.1';

// Neither peer bounds its dependencies, and neither starts with the newest. These are of their time.
export async function installMcpo() {
  const { bin } = await installPythonPackages(
    `mcpo==${MCPO_VERSION}`,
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
    ...[`mcp-bridge==${MCP_BRIDGE_VERSION}`, 'mcp==1.6.0', 'fastapi==0.115.8', 'pydantic==2.10.6'],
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
