import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { messageOf } from '../../base/errors.js';
import { deferred } from '../../base/wait.js';

const LOOPBACK = new Map([
  ['localhost', '127.0.0.1'],
  ['127.0.0.1', '127.0.0.1'],
  ['[::1]', '::1'],
]);

/** Takes the answer to one login: from the browser on a loopback port, or as a pasted URL. */
export class Callback {
  /** Answers without this `state` belong to another login, or to nobody's. */
  expectedState: string | undefined;
  readonly #answer = deferred<URLSearchParams>();
  #server: Server | undefined;

  get answer(): Promise<URLSearchParams> {
    return this.#answer.promise;
  }

  /** Returns the redirect URI. One that is not on loopback is served by somebody else. */
  async open(configured: string | undefined): Promise<string> {
    const url = new URL(configured ?? 'http://127.0.0.1:0/callback');
    const host = url.protocol === 'http:' ? LOOPBACK.get(url.hostname) : undefined;
    if (!host) return configured ?? url.href;
    const server = createServer((req, res) => {
      const isTaken = this.offer(url.origin + (req.url ?? ''));
      res.writeHead(isTaken ? 200 : 400, {
        'content-type': 'text/plain; charset=utf-8',
        connection: 'close',
      });
      res.end(
        isTaken
          ? 'Toolspan has the answer. See its terminal.'
          : 'This is not the login that Toolspan awaits.',
      );
    });
    this.#server = server;
    await once(server.listen(Number(url.port || 80), host), 'listening').catch((error: unknown) => {
      throw new Error(`the port of its "oauth.redirect_uri" cannot be opened (${messageOf(error)})`);
    });
    url.port = String((server.address() as AddressInfo).port);
    return configured ?? url.href;
  }

  /** False if the URL is not the answer to this login. */
  offer(url: string): boolean {
    const params = URL.canParse(url) ? new URL(url).searchParams : undefined;
    if (!params || params.get('state') !== this.expectedState) return false;
    this.#answer.resolve(params);
    return true;
  }

  close(): void {
    this.#server?.close().closeAllConnections();
  }
}
