import { createHash } from 'node:crypto';
import { closest, distance } from 'fastest-levenshtein';
import type { JsonObject } from '../base/json.js';
import type { GadgetRecords, GadgetRow } from '../store/gadget-records.js';
import { idOf, type Manifest, type Summary } from './manifest.js';
import { RegistryError } from './registry-error.js';
import { inRange } from './versions.js';

export interface Gadget {
  manifest: Manifest;
  qasm: string;
  /** Whatever else its publisher sent. */
  metadata: JsonObject;
}

/** The published gadgets. */
export class Shelf {
  readonly #records: GadgetRecords;

  constructor(records: GadgetRecords) {
    this.#records = records;
  }

  /** Every version of one gadget, or of all. */
  async versions(name?: string): Promise<Manifest[]> {
    return (await this.#records.manifests(name?.toLowerCase())).map((text) => JSON.parse(text) as Manifest);
  }

  /** The latest version of each gadget, by name. */
  async latest(): Promise<Summary[]> {
    const best = new Map<string, Summary>();
    for (const { name, version, description, tags } of inRange(await this.versions(), undefined)) {
      if (!best.has(name)) best.set(name, { name, version, description, tags });
    }
    return [...best.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  /** The best version in a range. */
  async get(name: string, range: string | undefined): Promise<Gadget> {
    const [manifest] = inRange(await this.versions(name), range);
    if (!manifest) throw new RegistryError(404, 'unknown_gadget', await this.explainMiss(name, range));
    return this.open(manifest);
  }

  async open(manifest: Manifest): Promise<Gadget> {
    const row = await this.#records.find(manifest);
    if (!row || sha256Of(row.qasm) !== manifest.hashes.sha256) {
      const message = `The stored source of ${idOf(manifest)} does not match its SHA-256 hash. Restore the store from a backup.`;
      throw new RegistryError(500, 'corrupt_gadget', message);
    }
    return { manifest, qasm: row.qasm, metadata: JSON.parse(row.metadata) as JsonObject };
  }

  /** False if that version exists. */
  add(gadget: Gadget): Promise<boolean> {
    return this.#records.add(rowOf(gadget));
  }

  async explainMiss(name: string, range: string | undefined): Promise<string> {
    const versions = inRange(await this.versions(name), undefined).map(({ version }) => version);
    if (versions.length > 0) {
      return `No version of gadget "${name}" matches ${String(range)}. It has ${versions.slice(0, 20).join(', ')}.`;
    }
    const nearest = closest(name, ['', ...(await this.latest()).map((gadget) => gadget.name)]);
    const isClose = nearest !== '' && (distance(name, nearest) <= 3 || nearest.includes(name));
    return `There is no gadget "${name}". ${isClose ? `Did you mean "${nearest}"?` : 'Find one with search_gadgets.'}`;
  }
}

export function rowOf({ manifest, qasm, metadata }: Gadget): GadgetRow {
  const { name, version } = manifest;
  return { name, version, qasm, manifest: JSON.stringify(manifest), metadata: JSON.stringify(metadata) };
}

export function sha256Of(qasm: string): string {
  return createHash('sha256').update(qasm).digest('hex');
}

export function versionTaken(manifest: Manifest): RegistryError {
  const message = `${idOf(manifest)} already exists, and a published version never changes. Choose a greater version.`;
  return new RegistryError(409, 'version_exists', message);
}
