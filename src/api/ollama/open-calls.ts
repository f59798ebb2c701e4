interface OpenCall {
  /** Its id in the translated history. */
  id: string;
  /** What the client calls it by: its tool's name, and an id if it kept one. */
  name: string;
  clientId: unknown;
}

/** The calls that wait for a result. Ollama's clients name one by id, by tool, or by order alone. */
export class OpenCalls {
  readonly #open = new Set<string>();
  readonly #queues = new Map<string, { ids: string[]; next: number }>();

  add({ id, name, clientId }: OpenCall): void {
    this.#open.add(id);
    for (const key of keysOf(clientId, name)) {
      const queue = this.#queues.get(key) ?? { ids: [], next: 0 };
      this.#queues.set(key, queue);
      queue.ids.push(id);
    }
  }

  /** The id of the call that a result answers, which then waits no longer. */
  take(clientId: unknown, name: unknown): string | undefined {
    for (const key of keysOf(clientId, name)) {
      const queue = this.#queues.get(key);
      while (queue && queue.next < queue.ids.length) {
        const id = queue.ids[queue.next++];
        if (id !== undefined && this.#open.delete(id)) return id;
      }
    }
    return undefined;
  }

  /** The ids of the calls that were never answered. */
  takeAll(): string[] {
    const ids = [...this.#open];
    this.#open.clear();
    this.#queues.clear();
    return ids;
  }
}

/** From the most exact way to name a call to the least. */
function keysOf(id: unknown, name: unknown): string[] {
  const key = (kind: string, value: unknown): string[] =>
    typeof value === 'string' && value !== '' ? [`${kind}:${value}`] : [];
  return [...key('id', id), ...key('name', name), 'any'];
}
