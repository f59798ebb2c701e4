import { serveToolspan } from '../support/command.js';
import { send } from '../support/http.js';
import { freshClone, INSTALL_TIMEOUT_MS, run, shellEnvironment } from './npm.js';

test(
  'in a fresh clone "npm start" alone installs, builds and serves, until npm gets SIGTERM',
  async () => {
    const cwd = await freshClone();
    const { url, child, output, exited } = await serveToolspan([], {
      cwd,
      program: ['npm', 'start'],
      // In production npm leaves out the compiler unless it is told otherwise.
      env: { ...shellEnvironment(), NODE_ENV: 'production', TOOLSPAN_STORAGE_URL: ':memory:' },
      timeoutMs: INSTALL_TIMEOUT_MS,
    });

    expect((await send(`${url}/health`)).body.status).toBe('ok');
    expect(await run(cwd, 'git', 'status', '--porcelain')).toBe('');

    child.kill('SIGTERM');
    // The gateway shares npm's pipes, so they close only when it has ended too.
    await exited;
    expect(output.stderr).toContain('Shutting down');
    await expect(fetch(`${url}/health`)).rejects.toThrow('fetch failed');
  },
  INSTALL_TIMEOUT_MS,
);
