import type { ChatState } from './chat-state.js';
import { COMMANDS, type Command } from './commands.js';

/** The command on a line, if it is one. "Use your tools to..." and "/etc/hosts is..." are messages. */
export function commandIn(line: string, state: ChatState): { command: Command; rest: string } | undefined {
  const [, slash, word = '', rest = ''] = /^(\/?)([a-z]+)(?:\s+(.*))?$/is.exec(line) ?? [];
  const command = COMMANDS.get(word.toLowerCase());
  if (slash) {
    if (!command) throw new Error(`There is no command /${word}. Try /help.`);
    if (Boolean(command.takes) !== (rest !== ''))
      throw new Error(`Write /${word} ${command.takes?.usage ?? 'alone'}.`);
    return { command, rest };
  }
  if (!command) return undefined;
  const { takes, recognises } = command;
  const isMeant = recognises?.(rest, state) ?? (takes ? takes.words(state).includes(rest) : rest === '');
  return isMeant ? { command, rest } : undefined;
}

/** For Tab: the lines that begin with what was typed. */
export function completionsOf(line: string, state: ChatState): string[] {
  const [, slash = '', word = '', space] = /^(\/?)(\S*)(\s?)/.exec(line) ?? [];
  const lines = space
    ? (COMMANDS.get(word)?.takes?.words(state) ?? []).map((next) => `${slash}${word} ${next}`)
    : [...COMMANDS].map(([name, { takes }]) => `${slash}${name}${takes ? ' ' : ''}`);
  // Readline prints these itself, so a name that could steer the terminal is not among them.
  return lines.filter((whole) => whole.startsWith(line) && !/\p{Cc}/u.test(whole));
}
