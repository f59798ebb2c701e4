import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import {
  parseJSONRPCMessage,
  serializeMessage,
  type JSONRPCMessage,
  type Transport,
} from '@modelcontextprotocol/client';
import spawn from 'cross-spawn';
import { endProcessTree, USES_PROCESS_GROUPS } from '../base/end-process-tree.js';
import { codeOf, messageOf } from '../base/errors.js';
import { isJsonObject, tryParseJson } from '../base/json.js';
import { settlesWithin } from '../base/wait.js';
import type { Environment } from '../config/variables.js';
import { CallError } from '../tools/call-error.js';
import { LineReader } from './line-reader.js';

export interface ChildOptions {
  command: string;
  args: string[];
  cwd: string | undefined;
  env: Environment;
  onStderr: (text: string) => void;
}

const MAX_MESSAGE_BYTES = 64 * 1024 * 1024;
/** The last output can arrive after the exit; a grandchild can hold the pipes open for good. */
const LAST_OUTPUT_MS = 200;

const PROVIDED_BY = new Map([
  ['npx', 'Node.js'],
  ['node', 'Node.js'],
  ['uvx', 'uv'],
  ['uv', 'uv'],
  ['docker', 'Docker'],
]);

/** MCP over a child's stdio. The SDK's own transport would leave grandchildren running. */
export class ChildTransport implements Transport {
  onclose?: () => void;
  onerror?: (error: Error) => void;
  onmessage?: (message: JSONRPCMessage) => void;
  /** Why the process is gone, once it is. */
  ending: string | undefined;

  readonly #options: ChildOptions;
  readonly #lines = new LineReader(MAX_MESSAGE_BYTES);
  #child: ChildProcess | undefined;
  #exited: Promise<unknown> = Promise.resolve();
  #closing: Promise<void> | undefined;

  constructor(options: ChildOptions) {
    this.#options = options;
  }

  async start(): Promise<void> {
    if (this.#closing) throw new Error('it was stopped');
    // A second handshake goes to the same process.
    if (this.#child) return;
    const { command, args, cwd, env, onStderr } = this.#options;
    const child = spawn(command, args, { cwd, env, detached: USES_PROCESS_GROUPS, windowsHide: true });
    this.#child = child;
    child.stdout?.on('data', (chunk: Buffer) => this.#read(chunk));
    child.stderr?.setEncoding('utf8').on('data', onStderr);
    for (const emitter of [child, child.stdin]) emitter?.on('error', (error: Error) => this.onerror?.(error));

    const drained = new Promise((resolve) => child.once('close', resolve));
    this.#exited = new Promise((resolve) => child.once('exit', resolve));
    child.once('exit', (code, signal) => {
      this.ending ??= signal
        ? `its process was ended by ${signal}`
        : `its process exited with code ${String(code)}`;
      void settlesWithin(drained, LAST_OUTPUT_MS).then(() => this.close());
    });
    await once(child, 'spawn').catch((error: unknown) => {
      throw new Error(this.#explainSpawnFailure(error));
    });
  }

  async send(message: JSONRPCMessage): Promise<void> {
    const stdin = this.#child?.stdin;
    if (this.ending === undefined && stdin?.writable) {
      // Calls that are made together leave in one write.
      if (!stdin.writableCorked) {
        stdin.cork();
        process.nextTick(() => stdin.uncork());
      }
      const failure = await new Promise((resolve) => stdin.write(serializeMessage(message), resolve));
      if (!failure) return;
    }
    // A write to a dying child can fail just before its exit code is known.
    await settlesWithin(this.#exited, LAST_OUTPUT_MS / 2);
    throw new CallError('undelivered', this.ending ?? 'its process stopped reading');
  }

  close(): Promise<void> {
    if (this.#closing) return this.#closing;
    this.#closing = this.#end();
    this.onclose?.();
    return this.#closing;
  }

  async #end(): Promise<void> {
    if (!this.#child) return;
    await endProcessTree(this.#child, this.#exited);
    for (const pipe of this.#child.stdio) pipe?.destroy();
  }

  #read(chunk: Buffer): void {
    const lines = this.#lines.linesIn(chunk);
    if (!lines) {
      this.ending ??= `it sent a message over the limit of ${MAX_MESSAGE_BYTES / 2 ** 20} MB`;
      void this.close();
      return;
    }
    for (const line of lines) {
      const message = tryParseJson(line);
      if (message === undefined) continue;
      try {
        // The client checks a result itself. The full check tries it as a request first, at more than the call's cost.
        const isResult = isJsonObject(message) && 'result' in message && !('method' in message);
        this.onmessage?.(isResult ? (message as JSONRPCMessage) : parseJSONRPCMessage(message));
      } catch {
        this.onerror?.(new Error('It wrote a line to stdout that is not an MCP message.'));
      }
    }
  }

  #explainSpawnFailure(error: unknown): string {
    const { command, cwd } = this.#options;
    if (cwd !== undefined && !existsSync(cwd)) return `its "cwd" folder ${cwd} does not exist`;
    if (codeOf(error) === 'EACCES') return `command "${command}" is not executable`;
    if (codeOf(error) !== 'ENOENT') return messageOf(error);
    const cure = /\s/.test(command)
      ? 'Put its arguments in "args"'
      : `Install ${PROVIDED_BY.get(command) ?? 'it'} or give the command's full path`;
    return `command "${command}" not found. ${cure}`;
  }
}
