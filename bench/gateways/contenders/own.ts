import { readFileSync } from 'node:fs';
import { inProject } from '../rig/open-rig.js';
import { SERVER } from '../script.js';
import { ABILITIES, type Contender } from './contender.js';
import { launched } from './launched.js';

/** No gateway at all: what added latency is measured from. */
export const DIRECT: Contender = {
  name: 'direct',
  title: 'No gateway',
  can: ['chat'],
  install: () => async (rig) => ({
    url: rig.modelOrigin,
    headers: {},
    addsTools: false,
    pids: () => [],
    stop: () => Promise.resolve(),
  }),
};

export const FLOOR: Contender = {
  name: 'floor',
  title: 'The floor',
  can: ['chat'],
  install: () =>
    launched(({ rig, port }) => ({
      command: [process.execPath, rig.program('floor'), port, rig.modelOrigin],
    })),
};

export function toolspan(nodeFlags: string[] = []): Contender {
  const { version } = JSON.parse(readFileSync(inProject('package.json'), 'utf8')) as { version: string };
  const start = launched(({ port, key, modelUrl, mcpServer, tools, variant }) => {
    const config = variant === 'shipped' ? inProject('config.json') : 'config.json';
    return {
      command: [process.execPath, ...nodeFlags, inProject('dist/cli/main.js'), '--config', config],
      // The default store is under HOME, which is a temporary folder.
      env: { HOST: '127.0.0.1', PORT: port, TOOLSPAN_API_KEY: key, LLM_BASE_URL: modelUrl },
      files: {
        'config.json': {
          mcp_servers: { [SERVER]: mcpServer },
          ...(variant === 'offer all' && { tools: { max_offered: tools } }),
        },
      },
      ready: { path: '/ready', says: '"ready"' },
      addsTools: true,
    };
  });
  return { name: 'toolspan', title: `Toolspan ${version}`, can: ABILITIES, install: () => start };
}
