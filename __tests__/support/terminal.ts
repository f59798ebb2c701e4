import { spawn } from 'node:child_process';
import { stripVTControlCharacters } from 'node:util';
import { onCleanup } from './cleanup.js';
import { tempFolder } from './files.js';
import { until } from './until.js';

export const KEYS = { enter: '\r', backspace: '\x7f', ctrlC: '\x03', tab: '\t', up: '\x1b[A' };

const quoted = (word: string) => `'${word.replaceAll("'", String.raw`'\''`)}'`;

/** Runs an interactive program in a pseudo-terminal, with a home of its own. Needs util-linux's `script`. */
export function runInTerminal(program: string[], env: Record<string, string | undefined> = {}) {
  const home = tempFolder();
  const command = `stty cols 200 rows 50; exec ${program.map(quoted).join(' ')}`;
  const child = spawn('script', ['--quiet', '--return', '--command', command, '/dev/null'], {
    cwd: home,
    env: { PATH: process.env.PATH, HOME: home, SHELL: '/bin/sh', TERM: 'xterm', NO_COLOR: '1', ...env },
  });
  let output = '';
  let readUpTo = 0;
  for (const pipe of [child.stdout, child.stderr])
    pipe.setEncoding('utf8').on('data', (text) => (output += text));
  child.on('error', (error) => (output += `${error.message}: install util-linux.`));
  const exited = new Promise<number | null>((resolve) => child.once('close', resolve));
  onCleanup(() => {
    child.kill();
    return exited;
  });
  const screen = () => stripVTControlCharacters(output);

  return {
    exited,
    screen,
    raw: () => output,
    type: (keys: string) => void child.stdin.write(keys),
    /** Waits for a text to appear after the one last waited for. */
    async waitFor(text: string) {
      await until(() => screen().includes(text, readUpTo)).catch(() => {
        throw new Error(`"${text}" did not appear. The terminal shows:\n${screen()}`);
      });
      readUpTo = screen().indexOf(text, readUpTo) + text.length;
    },
  };
}
