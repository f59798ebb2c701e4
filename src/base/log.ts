import type { Writable } from 'node:stream';
import winston from 'winston';
import { mapStrings, type JsonObject } from './json.js';
import { LineTransport } from './line-transport.js';

export type LogLevel = 'debug' | 'info' | 'warn' | 'error';

export interface LogOptions {
  level: LogLevel | 'silent';
  /** A terminal gets readable lines, anything else gets JSON. */
  stream: Writable & { isTTY?: boolean };
  redact: (text: string) => string;
}

/** A winston logger that carries fields, such as the request id, onto each of its lines. */
export class Log {
  readonly #logger: winston.Logger;
  readonly #fields: JsonObject;

  private constructor(logger: winston.Logger, fields: JsonObject) {
    this.#logger = logger;
    this.#fields = fields;
  }

  static create({ level, stream, redact }: LogOptions): Log {
    const render = stream.isTTY ? readableLine : jsonLine;
    const logger = winston.createLogger({
      level: level === 'silent' ? 'error' : level,
      silent: level === 'silent',
      format: winston.format.printf((entry) => render(redacted(entry, redact))),
      transports: [new LineTransport(stream)],
    });
    return new Log(logger, {});
  }

  with(fields: JsonObject): Log {
    return new Log(this.#logger, Object.assign({}, this.#fields, fields));
  }

  debug(message: string, fields?: JsonObject): void {
    this.#write('debug', message, fields);
  }

  info(message: string, fields?: JsonObject): void {
    this.#write('info', message, fields);
  }

  warn(message: string, fields?: JsonObject): void {
    this.#write('warn', message, fields);
  }

  error(message: string, fields?: JsonObject): void {
    this.#write('error', message, fields);
  }

  #write(level: LogLevel, message: string, fields: JsonObject | undefined): void {
    if (this.#logger.silent || !this.#logger.isLevelEnabled(level)) return;
    this.#logger.log({ level, message, ...this.#fields, ...fields });
  }
}

function redacted(entry: JsonObject, redact: (text: string) => string): JsonObject {
  const line: JsonObject = { time: new Date().toISOString() };
  for (const key in entry) line[key] = mapStrings(entry[key], redact);
  return line;
}

function jsonLine(line: JsonObject): string {
  return JSON.stringify(line);
}

function readableLine({ time, level, message, request_id: id, ...fields }: JsonObject): string {
  const parts = [
    new Date(String(time)).toTimeString().slice(0, 8),
    String(level).padEnd(5),
    ...(typeof id === 'string' ? [`[${id}]`] : []),
    String(message),
    ...Object.entries(fields)
      .filter(([, value]) => value !== undefined)
      .map(([key, value]) => `${key}=${JSON.stringify(value)}`),
  ];
  // Callers and servers write parts of a line: they must not forge another, or steer the terminal.
  return parts.join(' ').replace(/\p{Cc}/gu, ' ');
}
