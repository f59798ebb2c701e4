import type { Contender, Running } from './contenders/contender.js';
import { summarise, type Result, type Sample } from './figures.js';
import { throughput } from './load/measures.js';
import type { Traffic } from './load/traffic.js';
import type { Rig } from './rig/open-rig.js';
import type { Workload } from './workloads.js';

const WARM_UP_CONNECTIONS = 32;

/** One contender at one workload. Its first failure ends it, and takes the place of its figures. */
export class Entry {
  readonly workload: Workload;
  readonly contender: Contender;
  readonly samples: Sample[] = [];
  readonly #rig: Rig;
  #running: Running | undefined;
  #traffic: Traffic | undefined;
  #failure: string | undefined;

  constructor(rig: Rig, workload: Workload, contender: Contender) {
    this.#rig = rig;
    this.workload = workload;
    this.contender = contender;
  }

  async warmUp(seconds: number): Promise<void> {
    const { isCold, warmUp, connections } = this.workload;
    if (isCold) return;
    await this.#attempt(async (running, traffic) => {
      const trial = {
        running,
        modelOrigin: this.#rig.modelOrigin,
        traffic: (await warmUp?.(running)) ?? traffic,
      };
      // One request alone, so that what is loaded or cached on first use is done once.
      await throughput({ ...trial, connections: 1, seconds: 0 });
      await throughput({ ...trial, connections: Math.min(connections, WARM_UP_CONNECTIONS), seconds });
    });
  }

  async measure(seconds: number): Promise<void> {
    const { measure, connections, isCold } = this.workload;
    await this.#attempt(async (running, traffic) => {
      this.samples.push(
        await measure({ running, traffic, connections, seconds, modelOrigin: this.#rig.modelOrigin }),
      );
    });
    if (isCold) await this.stop();
  }

  async stop(): Promise<void> {
    this.#traffic?.close?.();
    await this.#running?.stop();
    this.#running = this.#traffic = undefined;
  }

  result(): Result {
    const names = { workload: this.workload.name, contender: this.contender.name };
    if (this.#failure === undefined) return { ...names, figures: summarise(this.samples) };
    return { ...names, figures: {}, failure: this.#failure };
  }

  async #attempt(step: (running: Running, traffic: Traffic) => Promise<void>): Promise<void> {
    if (this.#failure !== undefined) return;
    try {
      this.#running ??= await (await this.contender.install())(this.#rig, this.workload);
      this.#traffic ??= await this.workload.traffic(this.#running);
      await step(this.#running, this.#traffic);
    } catch (error) {
      this.#failure = (error as Error).message.replace(/\s+/g, ' ').trim().slice(0, 400);
      await this.stop();
    }
  }
}
