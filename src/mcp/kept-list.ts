import type { Client } from '@modelcontextprotocol/client';

/** The last known state of one of a server's lists. It outlasts the connection. */
export class KeptList<T> {
  readonly #fetch: (client: Client) => Promise<T>;
  readonly #onChange: (value: T) => void | Promise<void>;
  #current: T;
  #latest: Promise<void> = Promise.resolve();
  #queuedFor: Client | undefined;

  constructor(options: {
    initial: T;
    fetch: (client: Client) => Promise<T>;
    onChange: (value: T) => void | Promise<void>;
  }) {
    this.#current = options.initial;
    this.#fetch = options.fetch;
    this.#onChange = options.onChange;
  }

  get current(): T {
    return this.#current;
  }

  /** Settles when the refreshes asked for so far are over. */
  get upToDate(): Promise<void> {
    return this.#latest;
  }

  /** Lists one at a time, so that an old answer cannot overtake a new one; a burst shares one listing. */
  refresh(client: Client): Promise<void> {
    if (this.#queuedFor === client) return this.#latest;
    this.#queuedFor = client;
    const list = async (): Promise<void> => {
      if (this.#queuedFor === client) this.#queuedFor = undefined;
      await this.replace(await this.#fetch(client));
    };
    return (this.#latest = this.#latest.then(list, list));
  }

  async replace(value: T): Promise<void> {
    if (JSON.stringify(value) === JSON.stringify(this.#current)) return;
    this.#current = value;
    await this.#onChange(value);
  }
}
