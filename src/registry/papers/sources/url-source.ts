import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import { isIP, type LookupFunction } from 'node:net';
import { Agent, request } from 'undici';
import { messageOf } from '../../../base/errors.js';
import type { PapersConfig } from '../../../config/papers-schema.js';
import { RegistryError } from '../../registry-error.js';
import type { PaperSource } from '../paper.js';
import { isPublicAddress } from './is-public-address.js';
import { checkSize, fileLimit, readLimited } from './read-limited.js';

export interface Network {
  resolve: (host: string) => Promise<LookupAddress[]>;
  isPublic: (address: string) => boolean;
}

const MAX_REDIRECTS = 5;
const MAX_SILENCE_MS = 30_000;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);

/** An http(s) URL, fetched without ever connecting to an address that the config does not allow. */
export function urlSource(text: string, config: PapersConfig, given: Partial<Network> = {}): PaperSource {
  const network: Network = {
    resolve: given.resolve ?? ((host): Promise<LookupAddress[]> => lookup(host, { all: true })),
    isPublic: config.allow_private_urls ? (): boolean => true : (given.isPublic ?? isPublicAddress),
  };
  const url = checkUrl(text, undefined, network);
  return { key: `url ${url.href}`, read: (signal) => download(url, { config, network }, signal) };
}

async function download(
  first: URL,
  { config, network }: { config: PapersConfig; network: Network },
  signal: AbortSignal,
): Promise<Buffer> {
  const dispatcher = new Agent({
    connect: { lookup: guardedLookup(network) },
    headersTimeout: MAX_SILENCE_MS,
    bodyTimeout: MAX_SILENCE_MS,
  });
  const limit = fileLimit(config.max_file_mb);
  let url = first;
  try {
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const { statusCode, headers, body } = await request(url, {
        dispatcher,
        signal,
        headers: { accept: 'application/pdf, */*;q=0.1', 'user-agent': 'toolspan' },
      });
      // A body that is left unread fails when it is destroyed.
      body.on('error', () => undefined);
      if (statusCode === 200) {
        checkSize(Number(headers['content-length']), limit);
        return await readLimited(body, limit);
      }
      if (!REDIRECTS.has(statusCode) || typeof headers.location !== 'string') {
        throw new Error(`it answered with status ${statusCode}`);
      }
      body.destroy();
      url = checkUrl(headers.location, url, network);
    }
    throw new Error(`it redirects more than ${MAX_REDIRECTS} times`);
  } catch (error) {
    if (error instanceof RegistryError) throw error;
    const message = `The paper cannot be fetched from ${url.host}: ${messageOf(error)}. Check the URL.`;
    throw new RegistryError(502, 'download_failed', message);
  } finally {
    await dispatcher.destroy();
  }
}

function checkUrl(text: string, base: URL | undefined, network: Network): URL {
  const url = URL.canParse(text, base?.href) ? new URL(text, base) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) {
    const what = base ? `The redirect from ${base.host}` : 'The URL';
    const message = `${what} must begin with http:// or https://, and hold no user name or password.`;
    throw new RegistryError(400, 'invalid_url', message);
  }
  // Sockets skip the lookup for an address. `URL` has already turned forms like 0x7f.1 into the usual one.
  const host = url.hostname.replace(/^\[|\]$/g, '');
  if (isIP(host) && !network.isPublic(host)) throw notPublic(host);
  url.hash = '';
  return url;
}

/** The socket connects to the very addresses that were checked, so a second DNS answer changes nothing. */
function guardedLookup({ resolve, isPublic }: Network): LookupFunction {
  return (host, options, done) => {
    resolve(host).then(
      (addresses) => {
        const [first] = addresses;
        if (!first) done(new Error('it has no address'), []);
        else if (!addresses.every(({ address }) => isPublic(address))) done(notPublic(host), []);
        else if (options.all) done(null, addresses);
        else done(null, first.address, first.family);
      },
      (error: unknown) => done(new Error(messageOf(error)), []),
    );
  };
}

function notPublic(host: string): Error {
  const message = `The URL leads to ${host}, which is a private, loopback or otherwise special address. To allow that, set "registry.papers.allow_private_urls".`;
  return new RegistryError(403, 'url_not_allowed', message);
}
