#!/usr/bin/env node
import { on } from 'node:events';
import { Command, Option } from 'commander';
import { StartupError } from '../base/errors.js';
import { VERSION } from '../base/package-info.js';
import { jsonOrText } from '../config/text-values.js';
import type { ConfigSource, FollowedSource } from './config-source.js';
import { FLAGS, type Flag } from './flags.js';
import { tuneHeap } from './tune-heap.js';

const argv = process.argv.slice(2);
const end = argv.includes('--') ? argv.indexOf('--') : argv.length;
const [ours, serverCommand] = [argv.slice(0, end), argv.slice(end + 1)];

const program = new Command('toolspan')
  .description(
    "An OpenAI-compatible gateway that gives every client your MCP tools and keeps the client's own working.",
  )
  .version(VERSION)
  .showHelpAfterError('Run "toolspan serve --help" for the options.');

// The commands' modules are loaded on use, so that --help and --version answer at once.
define(
  program.command('serve', { isDefault: true }).description('run the gateway (the default)'),
  following(async (source) => {
    const endStartUp = tuneHeap();
    const gateway = await (await import('./serve.js')).serve(source);
    void gateway.ready.then(endStartUp);
  }),
);
define(
  program.command('stdio').description('serve the tools as one MCP server on stdin and stdout'),
  following(async (source) => (await import('./serve-stdio.js')).serveStdio(source)),
);
define(
  program
    .command('login')
    .description('log in to an MCP server that uses OAuth')
    .argument('<server>', 'its name in the config'),
  async (source, [server = '']) => (await import('./login.js')).login(source, server),
);
const chat = program
  .command('chat')
  .description('talk to the model and its tools in this terminal')
  .option('--url <url>', 'a running gateway, with --api-key if it needs one (default: start one)')
  .option('-m, --model <name>', 'default: "defaults.model", or the first that the model server lists');
define(chat, async (source) => {
  const { url, model, apiKey } = chat.opts<{ url?: string; model?: string; apiKey?: string[] }>();
  await (await import('./chat/chat.js')).chat(source, { url, model, key: apiKey?.at(-1) });
});
const check = program
  .command('check')
  .description('try the config, every MCP server and the model server')
  .option('--json', 'print JSON, for scripts');
define(check, async (source) =>
  (await import('./check.js')).check(source, { asJson: check.opts().json === true }),
);
program.addHelpText('after', () => `\n${program.commands[0]?.helpInformation() ?? ''}`);

try {
  refuseMcpoSpellings();
  if (end === argv.length - 1) throw new StartupError("Expected an MCP server's command or URL after --.");
  await program.parseAsync(ours, { from: 'user' });
} catch (error) {
  if (!(error instanceof StartupError)) throw error;
  console.error(`${ours[0] === 'login' ? 'The login failed' : 'Toolspan did not start'}.\n${error.message}`);
  process.exitCode = 1;
}

function define(command: Command, run: (source: ConfigSource, operands: string[]) => Promise<unknown>): void {
  const options = Object.entries({ ...FLAGS, unlisted: unlistedFlags() }).flatMap(([heading, flags]) =>
    flags.map((flag) => {
      const option = new Option(flag.usage, flag.help).helpGroup(heading).hideHelp(flag.hidden ?? false);
      if (option.required)
        option.argParser<string[] | undefined>((value, before) => [...(before ?? []), value]);
      command.addOption(option);
      return { flag, name: option.attributeName() };
    }),
  );
  const operands = command.registeredArguments.map((operand) => `<${operand.name()}> `);
  command
    .usage(`[options] ${operands.join('')}[config] [-- command or URL of one MCP server]`)
    .argument('[config]', 'the same as --config. Any key of it is a flag too: --tools.timeout 120')
    .action(async () => {
      const file = command.args[operands.length];
      const given = command.opts<Record<string, string[] | true | undefined>>();
      const flags = options.flatMap(({ flag, name }) => {
        const values = given[name];
        return values ? [{ flag, values: values === true ? [] : values }] : [];
      });
      const load: ConfigSource['load'] = async () =>
        (await import('./load-from-flags.js')).loadFromFlags({ flags, file, command: serverCommand });
      await run({ load, isWatched: Boolean(given.hotReload ?? given.reload) }, command.args);
    });
}

/** SIGHUP is caught before the command's modules load: unheard, it would end the process. */
function following(run: (source: FollowedSource) => Promise<void>): (source: ConfigSource) => Promise<void> {
  return (source) => run({ ...source, hangUps: on(process, 'SIGHUP') });
}

/** Dotted keys such as `--network.port`. */
function unlistedFlags(): Flag[] {
  const keys = new Set(ours.flatMap((arg) => /^--(\w+(?:\.[\w-]+)+)(?:=|$)/.exec(arg)?.[1] ?? []));
  return [...keys].map((key) => ({
    usage: `--${key} <value>`,
    key,
    read: jsonOrText,
    help: '',
    hidden: true,
  }));
}

/** In mcpo these two take a value. Printing the help and exiting with 0 would hide why nothing is served. */
function refuseMcpoSpellings(): void {
  for (const [flag, meaning, instead] of [
    ['-h', 'help', '--host'],
    ['--version', 'version', '--api-version'],
  ] as const) {
    const value = ours.includes(flag) ? ours[ours.indexOf(flag) + 1] : undefined;
    if (value && !value.startsWith('-') && !program.commands.some((command) => command.name() === value))
      throw new StartupError(
        `${flag} prints Toolspan's ${meaning} and takes no value. Write ${instead} ${value}.`,
      );
  }
}
