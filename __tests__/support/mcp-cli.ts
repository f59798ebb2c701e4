import { installPackages } from './npm-packages.js';
import { KEYS, runInTerminal } from './terminal.js';

/** The command that runs mcp-cli. */
export async function installMcpCli() {
  return [process.execPath, (await installPackages('@wong2/mcp-cli@2.0.0')).bin('mcp-cli')];
}

/** Finds server-everything's items in mcp-cli's list, has `echo` repeat a message, and returns the exit status. */
export async function echoThrough(command: string[], message: string) {
  const terminal = runInTerminal(command);
  // Its lists are shown in the order in which they arrive, so only the cursor is sure to be there.
  await terminal.waitFor('❯');
  for (const [filter, item] of [
    ['resource(arch', 'resource(architecture.md)'],
    ['tool(get-sum', 'tool(get-sum)'],
  ]) {
    terminal.type(filter);
    await terminal.waitFor(item);
    terminal.type(KEYS.backspace.repeat(filter.length));
  }
  terminal.type('tool(echo');
  await terminal.waitFor('tool(echo)');
  terminal.type(KEYS.enter);
  await terminal.waitFor('* message');
  terminal.type(`${message}${KEYS.enter}`);
  await terminal.waitFor(`Echo: ${message}`);
  await terminal.waitFor('Pick a primitive');
  terminal.type(KEYS.ctrlC);
  return terminal.exited;
}
