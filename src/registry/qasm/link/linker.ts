import type { LinkedGadget, Override } from '../contract.js';
import type { Context, Flow } from '../elaborate/context.js';
import { elaborate, type Elaborated } from '../elaborate/elaborate.js';
import { Budget, checkNesting } from '../limits.js';
import { Fault, quote } from '../qasm-error.js';
import type { Sources } from '../sources.js';
import { parseProgram } from '../syntax/parse-program.js';
import { type Marker, type Program, type Statement, type Version, walk } from '../syntax/tree.js';
import { callGadget, type GadgetCall } from './call-gadget.js';
import { choose, indexOverrides, overrideLabel, targetOf } from './choose.js';
import { type Gadget, isEntry, toGadget } from './gadget.js';

export interface Replacement {
  /** What a replaced region declares stays, as later statements may need it. */
  kept: readonly Statement[];
  /** A call, or an override's statements on the program's own qubits. */
  by: GadgetCall | Program;
}

export interface Linked extends Elaborated {
  program: Program;
  replacements: ReadonlyMap<Marker, Replacement>;
  uses: readonly string[];
}

interface Unit {
  program: Program;
  replacements: Map<Marker, Replacement>;
  uses: Set<string>;
  overrides: ReadonlyMap<string, Override['replacement']>;
}

const DECLARATIONS = new Set(['version', 'include', 'declare', 'alias', 'gate', 'def', 'extern', 'defcal']);

/** Finds what each marker stands for, reading every gadget once. */
export class Linker {
  readonly #published: Map<string, LinkedGadget>;
  readonly #gadgets = new Map<string, Gadget>();
  readonly #inline = new Map<string, Gadget>();
  readonly #loading: string[] = [];
  readonly #budget: Budget;

  constructor(
    private readonly sources: Sources,
    gadgets: readonly LinkedGadget[],
  ) {
    this.#published = new Map(gadgets.map((gadget) => [gadget.name, gadget]));
    this.#budget = new Budget(sources);
  }

  /** Overrides apply to the markers of this program, not to those of its gadgets or of other overrides. */
  link(program: Program, overrides: readonly Override[] = []): Linked {
    const unit: Unit = {
      program,
      replacements: new Map(),
      uses: new Set(),
      overrides: indexOverrides(overrides),
    };
    const bindMarker = (marker: Marker, context: Context): Flow => this.#bind(marker, context, unit);
    const elaborated = elaborate(program, { sources: this.sources, budget: this.#budget, bindMarker });
    this.#checkTargets(unit, overrides);
    return { ...elaborated, program, replacements: unit.replacements, uses: [...unit.uses] };
  }

  read(program: Program, name: string | undefined, origin: string): Gadget {
    const linked = this.link(program);
    return toGadget(program, linked, { name, origin, uses: linked.uses });
  }

  #bind(marker: Marker, context: Context, unit: Unit): Flow {
    const { execute } = context.elaboration;
    const earlier = unit.replacements.get(marker)?.by;
    const found =
      earlier && 'statements' in earlier ? earlier : (earlier?.gadget ?? this.#find(marker, unit));
    if (!found) return execute(marker.body ?? [], context);

    const body = marker.body ?? [];
    const kept = marker.body ? declarationsToKeep(body, found) : body;
    execute(kept, context);
    if ('statements' in found) {
      if (!context.isDiscarded) unit.replacements.set(marker, { kept, by: found });
      return execute(found.statements, context);
    }
    const replaced = body.filter(({ kind }) => !DECLARATIONS.has(kind));
    if (!earlier && marker.body && [...walk(replaced)].some(({ kind }) => kind === 'assign')) {
      this.sources.warn(
        marker.at,
        `The region ${quote(marker.name)} set bits or variables that its gadget does not.`,
      );
    }
    const site = {
      marker,
      gadget: found,
      replaced,
      earlier: earlier && 'gadget' in earlier ? earlier : undefined,
    };
    const by = callGadget(site, context);
    if (context.isDiscarded || earlier) return 'next';
    unit.replacements.set(marker, { kept, by });
    for (const used of found.uses) unit.uses.add(used);
    return 'next';
  }

  #find(marker: Marker, { program, overrides }: Unit): Gadget | Program | undefined {
    const target = targetOf(marker, overrides);
    const isOwn = marker.at < program.source.base + program.source.text.length;
    const choice = choose(marker, isOwn ? overrides.get(target) : undefined);
    if ('qasm' in choice) return this.#readInline(choice.qasm, target, marker, program.version);

    const needs = this.#published.get(this.#loading.at(-1) ?? '')?.dependsOn;
    const published = needs?.includes(choice.name) === false ? undefined : this.#published.get(choice.name);
    const isCycle = this.#loading.includes(choice.name);
    if (published && !isCycle) return this.#gadgets.get(published.name) ?? this.#load(published, marker.at);
    if (choice.isOptional) {
      this.sources.warn(
        marker.at,
        `The region ${quote(marker.name)} has no gadget or override, so it stays as written.`,
      );
      return undefined;
    }
    if (isCycle)
      throw new Fault(marker.at, `Gadgets use each other: ${[...this.#loading, choice.name].join(' → ')}.`);
    const problem = `There is no gadget ${quote(choice.name)}. Search the registry for its name, or give an override.`;
    throw new Fault(marker.at, problem, 'unknown_gadget');
  }

  #load({ name, version, qasm }: LinkedGadget, at: number): Gadget {
    const id = `${name}@${version}`;
    checkNesting(this.#loading.push(name), at);
    const read = this.read(parseProgram(this.sources.add(qasm, `gadget ${id}`)), name, id);
    this.#loading.pop();
    const gadget = { ...read, uses: [...read.uses, id] };
    this.#gadgets.set(name, gadget);
    return gadget;
  }

  #readInline(qasm: string, target: string, marker: Marker, version: Version): Gadget | Program {
    const known = this.#inline.get(target);
    if (known) return known;
    this.#budget.spend(qasm.length, marker.at);
    const program = parseProgram(this.sources.add(qasm, overrideLabel(target)), version);
    if (marker.body && isFragment(program)) return program;
    const gadget = this.read(program, marker.name, overrideLabel(target));
    this.#inline.set(target, gadget);
    return gadget;
  }

  #checkTargets({ program, overrides: byTarget }: Unit, overrides: readonly Override[]): void {
    if (overrides.length === 0) return;
    const unmatched = new Set(byTarget.keys());
    for (const statement of walk(program.statements)) {
      if (statement.kind === 'marker') unmatched.delete(targetOf(statement, byTarget));
    }
    for (const target of unmatched)
      this.sources.warn(undefined, `The override for ${quote(target)} matches no marker.`);
    if (byTarget.size < overrides.length)
      this.sources.warn(undefined, 'Of overrides with one target, the last is used.');
  }
}

/** Statements that declare no qubits, and are not just definitions. */
function isFragment({ statements }: Program): boolean {
  if (statements.some((statement) => statement.kind === 'declare' && statement.type.name === 'qubit'))
    return false;
  return (
    statements.some(({ kind }) => !DECLARATIONS.has(kind) && kind !== 'directive') ||
    !statements.some(isEntry)
  );
}

function declarationsToKeep(body: readonly Statement[], by: Gadget | Program): Statement[] {
  const redeclared = new Set('statements' in by ? by.statements.map(declaredName) : []);
  return body.filter((old) => DECLARATIONS.has(old.kind) && !redeclared.has(declaredName(old) ?? ''));
}

function declaredName(statement: Statement): string | undefined {
  return DECLARATIONS.has(statement.kind) && 'name' in statement ? statement.name : undefined;
}
