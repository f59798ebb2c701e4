import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { mkdir, mkdtemp, readdir, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import spawn from 'cross-spawn';
import { endProcessTree, USES_PROCESS_GROUPS } from '../../../base/end-process-tree.js';
import { codeOf, messageOf } from '../../../base/errors.js';
import { settlesWithin } from '../../../base/wait.js';
import type { MineruConfig } from '../../../config/papers-schema.js';
import { readLimited } from '../sources/read-limited.js';
import { MineruError, OUTPUT_LIMIT } from './mineru-error.js';

type Command = Pick<MineruConfig, 'args' | 'env'> & { command: string };

const LAST_OUTPUT_MS = 500;
const TAIL_CHARS = 500;
/** What Python, its models and a GPU need. The gateway's keys stay behind. */
const INHERITED =
  /^(PATH|PATHEXT|HOME|USER\w*|TMPDIR|TE?MP|LANG|LC_\w+|XDG_\w+|\w+_PROXY|SSL_CERT_\w+|\w+_CA_BUNDLE|LD_LIBRARY_PATH|VIRTUAL_ENV|SYSTEMROOT|COMSPEC|\w*APPDATA|(MINERU|HF|MODELSCOPE|CUDA|UV)_\w+)$/i;
const CREDENTIAL = /token|password|secret|key/i;

/** Runs MinerU on a copy of the PDF, so that no name chosen by a caller reaches its arguments. */
export async function runCommand(pdf: Buffer, config: Command, signal: AbortSignal): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), 'toolspan-mineru-'));
  try {
    const [input, output] = [join(folder, 'paper.pdf'), join(folder, 'output')];
    await Promise.all([writeFile(input, pdf), mkdir(output)]);
    const args = config.args.map((arg) =>
      arg.replace(/\{(input|output)\}/g, (slot) => (slot === '{input}' ? input : output)),
    );
    await run({ ...config, args }, signal);

    // MinerU 3 writes two folders down.
    const file = (await readdir(output, { recursive: true })).find((name) => basename(name) === 'paper.md');
    if (file === undefined) throw new MineruError('its command wrote no paper.md into {output}');
    return (await readLimited(createReadStream(join(output, file)), OUTPUT_LIMIT)).toString();
  } finally {
    await rm(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

async function run({ command, args, env }: Command, signal: AbortSignal): Promise<void> {
  signal.throwIfAborted();
  const inherited = Object.entries(process.env).filter(
    ([name]) => INHERITED.test(name) && !CREDENTIAL.test(name),
  );
  const child = spawn(command, args, {
    env: { ...Object.fromEntries(inherited), ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: USES_PROCESS_GROUPS,
    windowsHide: true,
  });
  let tail = '';
  for (const pipe of [child.stdout, child.stderr]) {
    pipe?.setEncoding('utf8').on('data', (text: string) => (tail = (tail + text).slice(-TAIL_CHARS)));
  }
  const exited = new Promise((resolve) => child.once('exit', resolve));
  const drained = new Promise((resolve) => child.once('close', resolve));
  try {
    await once(child, 'exit', { signal });
  } catch (error) {
    const cause = codeOf(error) === 'ENOENT' ? 'was not found' : `did not run (${messageOf(error)})`;
    throw new MineruError(`the command "${command}" ${cause}`);
  } finally {
    // Also after a normal exit: MinerU starts servers and workers of its own.
    await endProcessTree(child, exited);
    await settlesWithin(drained, LAST_OUTPUT_MS);
    for (const pipe of child.stdio) pipe?.destroy();
  }
  if (child.exitCode === 0) return;
  const ending = child.signalCode
    ? `was ended by ${child.signalCode}`
    : `exited with code ${String(child.exitCode)}`;
  // A word that was cut could be the end of a secret, which would no longer be recognised.
  const said = tail.length < TAIL_CHARS ? tail : tail.replace(/^\S*/, '');
  throw new MineruError(`its command ${ending} (${said.replace(/\s+/g, ' ').trim() || 'no output'})`);
}
