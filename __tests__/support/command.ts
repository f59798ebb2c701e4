import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { onCleanup } from './cleanup.js';
import { ROOT, tempFolder } from './files.js';
import { startModel } from './scripted-model.js';
import { until } from './until.js';

export interface CommandOptions {
  cwd?: string;
  /** `undefined` removes a variable. */
  env?: Record<string, string | undefined>;
  /** What to run in place of the built `toolspan`. */
  program?: string[];
}

/** Runs the built command. Its environment gives it a scripted model, a free port and a home of its own. */
export async function runToolspan(args: string[] = [], options: CommandOptions = {}) {
  const { cwd = tempFolder(), env, program = [process.execPath, join(ROOT, 'dist/cli/main.js')] } = options;
  const model = await startModel();
  const child = spawn(program[0], [...program.slice(1), ...args], {
    cwd,
    env: { PATH: process.env.PATH, HOME: tempFolder(), PORT: '0', OPENAI_BASE_URL: model.url, ...env },
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const exited = new Promise<number | null>((resolve) => child.once('close', resolve));
  onCleanup(() => {
    child.kill('SIGTERM');
    return exited;
  });
  return { child, model, output, exited };
}

/** As `runToolspan`, once it is listening and its MCP servers have had their first try. */
export async function serveToolspan(
  args: string[] = [],
  options: CommandOptions & { timeoutMs?: number } = {},
) {
  const run = await runToolspan(args, options);
  const url = await until(() => {
    if (run.child.exitCode !== null) throw new Error(`It did not start:\n${run.output.stderr}`);
    return /listening on (http\S+)\n/.exec(run.output.stdout)?.[1];
  }, options.timeoutMs);
  await until(async () => (await fetch(`${url}/ready`)).ok);
  return { ...run, url };
}
