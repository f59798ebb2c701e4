import { randomUUID } from 'node:crypto';
import semver from 'semver';
import type { JsonObject } from '../base/json.js';
import type { ChangeRow, GadgetRecords } from '../store/gadget-records.js';
import type { Circuits } from './circuits.js';
import { idOf, type Manifest, type Measured } from './manifest.js';
import { RegistryError } from './registry-error.js';
import { rowOf, sha256Of, versionTaken, type Gadget } from './shelf.js';

export interface Proposal {
  qasm: string;
  source: 'manual' | 'ai' | 'optimizer';
  notes?: string | undefined;
  metadata: JsonObject;
}

/** The stored form of a change. Users' stores hold these, so a change to it needs a migration. */
interface ChangeRecord extends Proposal {
  diff: string;
  measured: Measured;
}

export interface Change extends ChangeRecord {
  id: string;
  createdAt: string;
  promotedTo: string | null;
}

const MAX_CHANGES = 1000;
/** A full page of large changes would be longer than a string can be. */
const PAGE_CHARS = 10_000_000;

/** Proposed new sources for published versions, and their promotion to versions of their own. */
export class Changes {
  readonly #records: GadgetRecords;
  readonly #circuits: Circuits;

  constructor(records: GadgetRecords, circuits: Circuits) {
    this.#records = records;
    this.#circuits = circuits;
  }

  async list(
    { manifest }: Gadget,
    page: { limit: number; offset: number },
  ): Promise<{ changes: Change[]; total: number; lastAt: string }> {
    const { count, lastAt } = await this.#records.countChanges(manifest);
    const changes: Change[] = [];
    let size = 0;
    for (const id of await this.#records.changeIds(manifest, page)) {
      const row = await this.#records.findChange(manifest, id);
      if (!row) continue;
      changes.push(changeOf(row));
      size += row.record.length;
      if (size >= PAGE_CHARS) break;
    }
    return {
      changes,
      total: count,
      lastAt: count > 0 ? new Date(lastAt).toISOString() : manifest.provenance.created_at,
    };
  }

  async get({ manifest }: Gadget, id: string): Promise<Change> {
    const row = await this.#records.findChange(manifest, id);
    if (row) return changeOf(row);
    throw new RegistryError(
      404,
      'unknown_change',
      `${idOf(manifest)} has no change "${id}". Find its id with list_changes.`,
    );
  }

  async add(
    base: Gadget,
    proposal: Proposal,
    signal: AbortSignal,
  ): Promise<{ change: Change; warnings: string[] }> {
    const { name, version } = base.manifest;
    const { qasm } = proposal;
    const declared = await this.#circuits.inheritedBy(qasm, base, signal);
    const { measured, warnings } = await this.#circuits.measure({ qasm, name, declared }, signal);
    const diff = await this.#circuits.diff(
      [
        { name: 'base.qasm', text: base.qasm },
        { name: 'modified.qasm', text: qasm },
      ],
      signal,
    );

    const { count, lastAt } = await this.#records.countChanges(base.manifest);
    if (count >= MAX_CHANGES) {
      throw new RegistryError(
        409,
        'too_many_changes',
        `${idOf(base.manifest)} is at its limit of ${MAX_CHANGES} changes. Delete some first.`,
      );
    }
    const record: ChangeRecord = { ...proposal, diff, measured };
    // Changes are listed by this time, so two in one millisecond must differ.
    const row = {
      id: randomUUID(),
      name,
      version,
      created_at: Math.max(Date.now(), lastAt + 1),
      promoted_to: null,
      record: JSON.stringify(record),
    };
    await this.#records.addChange(row);
    return { change: changeOf(row), warnings: [...warnings, ...interfaceWarnings(base.manifest, measured)] };
  }

  async delete(base: Gadget, id: string): Promise<void> {
    if (await this.#records.deleteChange(base.manifest, id)) return;
    throw alreadyPromoted(await this.get(base, id));
  }

  async promote(
    base: Gadget,
    id: string,
    next: { version: string; description: string | undefined },
  ): Promise<Manifest> {
    const { qasm, measured, metadata, notes } = await this.get(base, id);
    const manifest: Manifest = {
      ...base.manifest,
      ...measured,
      version: next.version,
      description: next.description ?? base.manifest.description,
      provenance: {
        origin: 'promotion',
        created_at: new Date().toISOString(),
        promoted_from: idOf(base.manifest),
        change_id: id,
        notes,
      },
    };
    if (sha256Of(qasm) !== measured.hashes.sha256) {
      throw new RegistryError(
        500,
        'corrupt_gadget',
        `The stored source of change "${id}" does not match its SHA-256 hash. Add it again.`,
      );
    }
    if (await this.#records.find(manifest)) throw versionTaken(manifest);
    if (!semver.gt(next.version, base.manifest.version)) {
      throw new RegistryError(
        422,
        'invalid_version',
        `The new version must be greater than ${base.manifest.version}, and ${next.version} is not.`,
      );
    }

    const outcome = await this.#records.promote(id, rowOf({ manifest, qasm, metadata }));
    if (outcome === 'version_taken') throw versionTaken(manifest);
    if (outcome === 'change_taken') throw alreadyPromoted(await this.get(base, id));
    return manifest;
  }
}

function changeOf({ id, record, created_at, promoted_to }: ChangeRow): Change {
  return {
    ...(JSON.parse(record) as ChangeRecord),
    id,
    createdAt: new Date(created_at).toISOString(),
    promotedTo: promoted_to,
  };
}

function alreadyPromoted({ id, promotedTo }: Change): RegistryError {
  return new RegistryError(
    409,
    'change_promoted',
    `Change "${id}" was promoted to version ${String(promotedTo)}, and is part of its history.`,
  );
}

function interfaceWarnings(base: Manifest, { interface: next }: Measured): string[] {
  const shapeOf = ({ input_qubits, parameters }: Measured['interface']): string =>
    `${input_qubits} qubits and ${parameters.length} parameters`;
  if (shapeOf(next) === shapeOf(base.interface)) return [];
  return [
    `It takes ${shapeOf(next)}, where ${idOf(base)} takes ${shapeOf(base.interface)}. Promote it to a new major version.`,
  ];
}
