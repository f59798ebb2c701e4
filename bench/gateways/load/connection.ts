import { connect, type Socket } from 'node:net';
import { HttpReader } from '../http-reader.js';
import { NONCE, toBytes } from '../script.js';

export interface Reply {
  status: number;
  head: string;
  /** Bytes, as a Latin-1 string. */
  body: string;
}

type OnData = (bytes: string) => void;

const SILENCE_MS = 30_000;

/** A request's bytes, built once, as a function of the nonce. */
export function prebuild(
  url: URL,
  headers: Record<string, string>,
  body?: object,
): (nonce: string) => string {
  const bytes = body ? toBytes(JSON.stringify(body)) : '';
  const content = body && { 'content-type': 'application/json', 'content-length': bytes.length };
  const lines = Object.entries({ host: url.host, ...content, ...headers }).map((pair) => pair.join(': '));
  const head = [`${body ? 'POST' : 'GET'} ${url.pathname}${url.search} HTTP/1.1`, ...lines].join('\r\n');
  const parts = `${head}\r\n\r\n${bytes}`.split(NONCE);
  return (nonce) => parts.join(nonce);
}

/** A keep-alive HTTP connection with one request at a time. It connects when it has to. */
export class Connection {
  readonly #url: URL;
  #socket: Socket | undefined;
  #waiting: { resolve: (reply: Reply) => void; reject: (error: Error) => void; onData?: OnData } | undefined;

  constructor(url: URL) {
    this.#url = url;
  }

  /** With `onData`, the body goes there and is not kept. */
  send(request: string, onData?: OnData): Promise<Reply> {
    return new Promise((resolve, reject) => {
      this.#waiting = { resolve, reject, onData };
      (this.#socket ??= this.#connect()).write(request, 'latin1');
    });
  }

  close(reason = new Error('the connection closed before the reply ended')): void {
    this.#socket?.destroy();
    this.#socket = undefined;
    this.#waiting?.reject(reason);
  }

  #connect(): Socket {
    let [head, body] = ['', ''];
    const reader = new HttpReader({
      head: (text) => ([head, body] = [text, '']),
      data: (bytes) => {
        if (this.#waiting?.onData && head[9] === '2') this.#waiting.onData(bytes);
        else body += bytes;
      },
      end: () => {
        this.#waiting?.resolve({ status: Number(head.slice(9, 12)), head, body });
        this.#waiting = undefined;
        if (/\nconnection: *close/i.test(head)) this.close();
      },
    });
    const host = this.#url.hostname.replace(/^\[|]$/g, '');
    const socket = connect({ host, port: Number(this.#url.port || 80), noDelay: true, timeout: SILENCE_MS });
    const fail = (error?: Error): void => {
      if (this.#socket === socket) this.close(error);
    };
    return socket
      .on('data', (bytes) => reader.push(bytes.toString('latin1')))
      .on('timeout', () => fail(new Error(`no answer for ${SILENCE_MS / 1000} s`)))
      .on('error', fail)
      .on('close', () => fail());
  }
}
