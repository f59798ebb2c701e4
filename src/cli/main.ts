#!/usr/bin/env node
import { Command } from 'commander';
import { StartupError } from '../base/errors.js';
import { VERSION } from '../base/package-info.js';
import type { ServeFlags } from './serve.js';

const program = new Command('toolspan')
  .description(
    "An OpenAI-compatible gateway that gives every client your MCP tools and keeps the client's own working.",
  )
  .version(VERSION)
  .showHelpAfterError('Run "toolspan serve --help" for the options.');

program
  .command('serve', { isDefault: true })
  .description('run the gateway (the default)')
  .option('-c, --config <file>', 'config file, JSON with comments (default: ./config.json, if there is one)')
  .option('--host <host>', 'address to listen on (default: 127.0.0.1)')
  .option('-p, --port <port>', 'port to listen on; 0 picks a free one (default: 8000)')
  .option('--log-level <level>', 'debug, info, warn, error or silent (default: info)')
  .action(async (flags: ServeFlags) => {
    // Loaded here, so that --help and --version answer at once.
    const { serve } = await import('./serve.js');
    await serve(flags);
  });

program.addHelpText('after', () => `\n${program.commands[0]?.helpInformation() ?? ''}`);

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof StartupError)) throw error;
  console.error(`Toolspan did not start.\n${error.message}`);
  process.exitCode = 1;
}
