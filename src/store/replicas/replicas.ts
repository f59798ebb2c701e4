import { randomBytes, randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { Duplex } from 'node:stream';
import { GatewayError, messageOf } from '../../base/errors.js';
import { isJsonObject, tryParseJson, type JsonObject } from '../../base/json.js';
import type { Log } from '../../base/log.js';
import { deferred, settlesWithin } from '../../base/wait.js';
import { EVERYONE, Notifications } from './notifications.js';
import { Tunnel, type Frame } from './tunnel.js';

/** `n` only makes each payload differ from the others. */
type Envelope = { from: string; n: number } & ({ tunnel: string; frame: Frame } | { news: JsonObject });

interface Peer {
  id: string;
  /** Its connection to PostgreSQL. A tunnel lasts no longer than that. */
  pid: number;
}

const ID_BYTES = 5;
const LEADING_ID = /^[0-9a-f]{10}/;
const CHECK_EVERY_MS = 1000;
const ACCEPT_WITHIN_MS = 5000;
/** After PostgreSQL was down, a replica that is not back yet is not taken for dead. */
const RETURN_WITHIN_MS = 3000;

const channelOf = (id: string): string => `toolspan_${id}`;

/**
 * The other processes on this PostgreSQL database. Nothing keeps a list of them: the name of
 * what a replica holds begins with its id, and PostgreSQL knows whether it is still connected.
 */
export class Replicas extends EventEmitter<{ tunnel: [Duplex]; news: [JsonObject] }> {
  readonly id = randomBytes(ID_BYTES).toString('hex');
  readonly #notifications: Notifications;
  readonly #tunnels = new Map<string, { tunnel: Tunnel; peer: Peer }>();
  #sent = 0;
  #nextCheck: NodeJS.Timeout | undefined;

  constructor(url: string, log: Log) {
    super();
    this.#notifications = new Notifications({
      url,
      name: channelOf(this.id),
      log,
      onMessage: (payload, pid): void => this.#receive(payload, pid),
      onLost: (): void => this.#endTunnels(),
    });
  }

  async start(): Promise<void> {
    await this.#notifications.connect();
    this.#nextCheck = setTimeout(() => void this.#checkPeers(), CHECK_EVERY_MS).unref();
  }

  /** A tunnel to the replica whose id begins this name; none if that is this one, or is gone. */
  async reachHolder(name: string): Promise<Duplex | undefined> {
    const id = LEADING_ID.exec(name)?.[0];
    if (id === undefined || id === this.id) return undefined;
    const [pid] = await this.#notifications.pidsOf([channelOf(id)]).catch((error: unknown) => {
      throw unreachable(messageOf(error));
    });
    if (pid === undefined) {
      if (this.#notifications.msSinceResumed > RETURN_WITHIN_MS) return undefined;
      throw unreachable('PostgreSQL has only just come back');
    }
    const tunnel = this.#addTunnel(randomUUID(), { id, pid });
    const answered = deferred();
    tunnel.once('close', answered.resolve).open(answered.resolve);
    if ((await settlesWithin(answered.promise, ACCEPT_WITHIN_MS)) && !tunnel.destroyed) return tunnel;
    tunnel.destroy();
    throw unreachable('it does not answer');
  }

  /** Each other replica that is connected gets it as a `news` event. It must fit in one NOTIFY. */
  announce(news: JsonObject): Promise<void> {
    return this.#notifications.send(EVERYONE, [this.#payloadOf({ news })]);
  }

  async close(): Promise<void> {
    clearTimeout(this.#nextCheck);
    this.#nextCheck = undefined;
    this.#endTunnels();
    await this.#notifications.close();
  }

  #payloadOf(content: JsonObject): string {
    return JSON.stringify({ from: this.id, n: this.#sent++, ...content });
  }

  #addTunnel(id: string, peer: Peer): Tunnel {
    const tunnel: Tunnel = new Tunnel((frames) => {
      const payloads = frames.map((frame) => this.#payloadOf({ tunnel: id, frame }));
      this.#notifications.send(channelOf(peer.id), payloads).catch(() => tunnel.destroy());
    });
    this.#tunnels.set(id, { tunnel, peer });
    return tunnel.once('close', () => this.#tunnels.delete(id));
  }

  #receive(payload: string, pid: number): void {
    const parsed = tryParseJson(payload);
    if (!isJsonObject(parsed) || parsed.from === this.id) return;
    const envelope = parsed as Envelope;
    if ('news' in envelope) this.emit('news', envelope.news);
    if (!('frame' in envelope)) return;
    if (envelope.frame.kind === 'open')
      this.emit('tunnel', this.#addTunnel(envelope.tunnel, { id: envelope.from, pid }));
    this.#tunnels.get(envelope.tunnel)?.tunnel.receive(envelope.frame);
  }

  /** A replica that is killed says no goodbye. The query also finds out if our own connection has died. */
  async #checkPeers(): Promise<void> {
    const open = [...this.#tunnels.values()];
    const names = new Set(open.map(({ peer }) => channelOf(peer.id)));
    const pids = new Set(await this.#notifications.pidsOf([...names]).catch(() => []));
    for (const { tunnel, peer } of open) if (!pids.has(peer.pid)) tunnel.receive({ kind: 'close' });
    this.#nextCheck?.refresh();
  }

  #endTunnels(): void {
    for (const { tunnel } of this.#tunnels.values()) tunnel.destroy();
  }
}

function unreachable(reason: string): GatewayError {
  return new GatewayError(
    `Another replica holds this session or request, and cannot be reached: ${reason}. Try again in a moment.`,
    { status: 503, code: 'replica_unreachable', headers: { 'retry-after': '1' } },
  );
}
