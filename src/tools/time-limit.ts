/** A timer that can be stopped for a while. */
export class TimeLimit {
  readonly #onExpiry: () => void;
  #leftMs: number;
  #since = 0;
  #holds = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(ms: number, onExpiry: () => void) {
    this.#leftMs = ms;
    this.#onExpiry = onExpiry;
    this.#run();
  }

  /** The time until `wait` settles is not counted. */
  exempt(wait: Promise<unknown>): void {
    if (this.#holds++ === 0) {
      clearTimeout(this.#timer);
      this.#leftMs -= performance.now() - this.#since;
    }
    const release = (): void => {
      if (--this.#holds === 0) this.#run();
    };
    wait.then(release, release);
  }

  end(): void {
    this.#holds = Infinity;
    clearTimeout(this.#timer);
  }

  #run(): void {
    this.#since = performance.now();
    this.#timer = setTimeout(this.#onExpiry, Math.max(0, this.#leftMs));
  }
}
