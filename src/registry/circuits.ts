import { idOf, type Dependency, type Measured } from './manifest.js';
import type { Compiled, CompileInput, Diagram, LinkedGadget, Override } from './qasm/contract.js';
import { RegistryError } from './registry-error.js';
import { resolve, type Wish } from './resolve.js';
import { sha256Of, type Gadget, type Shelf } from './shelf.js';
import type { CircuitTasks } from './circuit-thread.js';
import type { TaskRunner } from './threads/task-threads.js';
import type { DiffSide } from './unified-diff.js';
import { isLatest } from './versions.js';

export interface Measurement {
  measured: Measured;
  entryGate: string | undefined;
  warnings: string[];
}

export interface Draft {
  qasm: string;
  name: string | undefined;
  /** What its publisher says that it needs. */
  declared: Dependency[];
}

/** Work on QASM sources: finds the gadgets that one needs, and has a thread do the rest. */
export class Circuits {
  readonly #shelf: Shelf;
  readonly #threads: TaskRunner<CircuitTasks>;

  constructor(shelf: Shelf, threads: TaskRunner<CircuitTasks>) {
    this.#shelf = shelf;
    this.#threads = threads;
  }

  async compile(input: Omit<CompileInput, 'gadgets'>, signal: AbortSignal): Promise<Compiled> {
    const gadgets = await this.#link(await this.#wishesOf(input.qasm, input.overrides, signal));
    return this.#threads.run('compile', { ...input, gadgets }, signal);
  }

  /** Checks a source that is to be published, and computes its part of the manifest. */
  async measure({ qasm, name, declared }: Draft, signal: AbortSignal): Promise<Measurement> {
    const marked = await this.#wishesOf(qasm, [], signal, name);
    const wishes = declared.map(({ gadget, version_req }) => ({ name: gadget, range: version_req }));
    const gadgets = await this.#link([
      ...marked,
      ...wishes.filter((wish) => marked.some((marker) => marker.name === wish.name)),
    ]);
    const older = gadgets.find((gadget) => gadget.name === name);
    if (older) {
      const message = `A gadget cannot use itself, and this source's markers lead to ${gadgets.slice(gadgets.indexOf(older)).reverse().map(idOf).join(', ')}.`;
      throw new RegistryError(409, 'dependency_cycle', message);
    }

    const { operands, parameters, classicalBits, entryGate, metrics, warnings } = await this.#threads.run(
      'describeGadget',
      { qasm, name, gadgets },
      signal,
    );
    // A marker without a range must not follow its gadget into a new major version.
    const implied = marked.flatMap(({ name: gadget, range }): Dependency[] => {
      if (!isLatest(range)) return [{ gadget, version_req: range }];
      const used = gadgets.find((linked) => linked.name === gadget);
      return used && !wishes.some((wish) => wish.name === gadget)
        ? [{ gadget, version_req: `^${used.version}` }]
        : [];
    });
    const measured = {
      ir: irOf(qasm),
      interface: {
        input_qubits: operands.length,
        output_qubits: operands.length,
        classical_bits: classicalBits,
        parameters,
      },
      depends_on: [
        ...new Map([...declared, ...implied].map((need) => [JSON.stringify(need), need])).values(),
      ],
      metrics_hints: metrics,
      hashes: { sha256: sha256Of(qasm) },
    };
    return { measured, entryGate, warnings };
  }

  /** The dependencies of a published version that still apply once its source is replaced by this one. */
  async inheritedBy(qasm: string, base: Gadget, signal: AbortSignal): Promise<Dependency[]> {
    const before = await this.#wishesOf(base.qasm, [], signal);
    const after = await this.#wishesOf(qasm, [], signal);
    return base.manifest.depends_on.filter(({ gadget }) => {
      const markers = after.filter(({ name }) => name === gadget);
      return markers.length > 0
        ? markers.every(({ range }) => isLatest(range))
        : !before.some(({ name }) => name === gadget);
    });
  }

  async draw({ manifest, qasm }: Gadget, signal: AbortSignal): Promise<Diagram> {
    const gadgets = await this.#link(
      manifest.depends_on.map(({ gadget, version_req }) => ({ name: gadget, range: version_req })),
    );
    return this.#threads.run('drawGadget', { qasm, name: manifest.name, gadgets }, signal);
  }

  diff(sides: [DiffSide, DiffSide], signal: AbortSignal): Promise<string> {
    return this.#threads.run('unifiedDiff', sides, signal);
  }

  /** A region whose label is no gadget's name, or is the source's own, asks for nothing. */
  async #wishesOf(qasm: string, overrides: Override[], signal: AbortSignal, own?: string): Promise<Wish[]> {
    const wishes = new Map<string, Wish>();
    const references = await this.#threads.run('findReferences', { qasm, overrides }, signal);
    const known = references.some(({ isOptional }) => isOptional) ? await this.#shelf.latest() : [];
    const names = new Set(known.map(({ name }) => name).filter((name) => name !== own));
    for (const { name, range, isOptional, line, column } of references) {
      const key = `${name} ${String(range)}`;
      if (!wishes.has(key) && (!isOptional || names.has(name)))
        wishes.set(key, { name, range, at: { line, column } });
    }
    return [...wishes.values()];
  }

  async #link(wishes: readonly Wish[]): Promise<LinkedGadget[]> {
    const manifests = await resolve(wishes, this.#shelf);
    return Promise.all(
      manifests.map(async (manifest) => ({
        name: manifest.name,
        version: manifest.version,
        qasm: (await this.#shelf.open(manifest)).qasm,
        dependsOn: manifest.depends_on.map(({ gadget }) => gadget),
      })),
    );
  }
}

/** Only comments can come before the version. */
function irOf(qasm: string): string {
  const code = qasm.replace(/\/\/.*|\/\*[^]*?(?:\*\/|$)/g, ' ');
  return /^\s*OPENQASM\s+2/.test(code) ? 'openqasm2' : 'openqasm3';
}
