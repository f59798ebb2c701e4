import {
  type Call,
  flatten,
  type Gate,
  type Modifier,
  type Operation,
  type Register,
} from '../circuit/circuit.js';
import { inline } from '../circuit/inline.js';
import { INCLUDES, SYNONYMS } from '../circuit/library-source.js';
import { LIBRARY } from '../circuit/library.js';
import { lower } from '../circuit/lower.js';
import { type Budget, LIMITS, tooLarge } from '../limits.js';
import type { Version } from '../syntax/tree.js';
import { Names } from './names.js';
import {
  type Naming,
  NeedsVersion3,
  printCondition,
  printValue,
  Unwritable,
  type Writing,
} from './print-value.js';

/** Qiskit reads no loop inside a gate, and version 2 has none, so a loop of up to this many lines is unrolled. */
const LONGEST_UNROLLED = 100_000;

/** Writes operations in one version of the language, and gathers the definitions that they need. */
export class Printer {
  /** Dependencies first. */
  readonly definitions: string[] = [];
  readonly names: Names;
  usesInclude = false;
  readonly #defined = new Map<Gate, string>();
  readonly #kept = new Set<Gate>();
  #written = 0;

  constructor(
    readonly version: Version,
    private readonly budget: Budget,
    taken: Iterable<string> = [],
  ) {
    this.names = new Names(version, taken);
  }

  /** The name to call a gate by. */
  nameOf(gate: Gate, at: number): string {
    if (gate.standard === undefined) return this.define(gate, at);
    const { gates } = INCLUDES[this.version];
    const included = [gate.standard, ...(SYNONYMS[gate.standard] ?? [])].find((name) => gates.has(name));
    this.usesInclude ||= included !== 'U' && included !== 'gphase';
    return included ?? this.define(LIBRARY.get(gate.standard) ?? gate, at);
  }

  /** Defines library gates under their own names, also where one of them needs another. */
  defineUnrenamed(gates: readonly Gate[], at: number): void {
    for (const gate of gates) this.#kept.add(gate);
    for (const gate of gates) this.define(gate, at);
  }

  define(gate: Gate, at: number): string {
    const known = this.#defined.get(gate);
    if (known) return known;
    if (!gate.body && this.version === 3) throw new Unwritable(at, 'a gate that has no definition');
    // Whatever the body calls is named first, so that no parameter or operand hides it.
    for (const inner of flatten(gate.body ?? [])) {
      if (inner.kind === 'call' && inner.gate.standard !== 'gphase') this.nameOf(inner.gate, inner.at);
    }
    const name = this.#kept.has(gate) ? gate.name : this.names.fresh(gate.name);
    const local = this.names.inner();
    const parameters = gate.parameters.map((parameter) => local.fresh(parameter));
    const wires = gate.operands.map((operand) => local.fresh(operand));
    const allowed = gate.body?.filter(({ kind }) => kind !== 'barrier' || this.version === 2);
    const body = allowed && this.print(allowed, { parameters, wires, registers: new Map() });
    const head = application(name, parameters, wires);
    const comment = gate.origin === undefined ? [] : [asComment(gate.origin)];
    const lines = body ? [`gate ${head} {`, ...indent(body), '}'] : [`opaque ${head};`];
    this.definitions.push([...comment, ...lines].join('\n'));
    this.#defined.set(gate, name);
    return name;
  }

  declaration({ type, wires, isScalar }: Register, name: string): string {
    if (this.version === 2) return `${type === 'qubit' ? 'qreg' : 'creg'} ${name}[${wires.length}];`;
    return `${type}${isScalar ? '' : `[${wires.length}]`} ${name};`;
  }

  /** The lines of these operations. */
  print(operations: readonly Operation[], naming: Naming): string[] {
    const writing = { ...naming, version: this.version };
    return operations.flatMap((operation) => this.#print(operation, writing));
  }

  count(characters: number, at: number): void {
    this.#written += characters;
    if (this.#written <= LIMITS.characters) return;
    throw tooLarge(at, 'The output has too many characters', LIMITS.characters, 'Split the program.');
  }

  #print(operation: Operation, writing: Writing): string[] {
    const { at } = operation;
    switch (operation.kind) {
      case 'call':
        return this.#call(operation, writing);
      case 'measure': {
        const [qubit = '', bit] = operandsOf(operation, writing);
        if (this.version === 3) return this.#line(`${bit ? `${bit} = ` : ''}measure ${qubit};`, at);
        if (!bit) throw new NeedsVersion3(at, 'a measurement without a bit');
        return this.#line(`measure ${qubit} -> ${bit};`, at);
      }
      case 'reset':
      case 'barrier':
        return this.#line(`${operation.kind} ${operandsOf(operation, writing).join(', ')};`, at);
      case 'assign':
        return this.#assignment(operation, writing);
      case 'repeat':
        return this.#repeat(operation, writing);
      case 'if':
      case 'while':
        return this.#branch(operation, writing);
      default:
        throw new Unwritable(
          at,
          operation.kind === 'delay' ? 'a delay' : 'control flow that is decided at run time',
        );
    }
  }

  #call(call: Call, writing: Writing): string[] {
    const { gate, modifiers, at } = call;
    if (this.version === 2 && modifiers.length > 0) {
      const plain = gate.standard ? lower(call) : inline(call, this.budget);
      // More or fewer library gates than one would change the depth.
      if (!plain || (gate.standard && plain.length !== 1)) throw new NeedsVersion3(at, 'a gate modifier');
      return this.print(plain, writing);
    }
    // Nothing can be controlled in version 2, so a global phase never shows.
    if (this.version === 2 && gate.standard === 'gphase') return [];
    const prefix = modifiers.map((modifier) => printModifier(modifier, writing, at)).join('');
    const angles = call.angles.map((angle) => printValue(angle, writing, at));
    return this.#line(
      `${prefix}${application(this.nameOf(gate, at), angles, operandsOf(call, writing))};`,
      at,
    );
  }

  #assignment({ target, value, at }: Operation & { kind: 'assign' }, writing: Writing): string[] {
    const size = typeof target === 'object' && target.kind === 'runtime' ? target.wires.length : 1;
    const isBits = typeof value === 'number' && size > 1;
    const text = isBits
      ? `"${BigInt.asUintN(size, BigInt(Math.trunc(value)))
          .toString(2)
          .padStart(size, '0')}"`
      : printValue(value, writing, at);
    return this.#line(`${printValue(target, writing, at)} = ${text};`, at);
  }

  #repeat({ body, times, at }: Operation & { kind: 'repeat' }, writing: Writing): string[] {
    const lines = this.print(body, writing);
    if (lines.length === 0) return [];
    if (lines.length * times <= LONGEST_UNROLLED) {
      this.count(lines.join('\n').length * times, at);
      return Array.from({ length: times }, () => lines).flat();
    }
    if (this.version === 2) throw new NeedsVersion3(at, 'a long loop');
    if (!Number.isSafeInteger(times)) throw new Unwritable(at, 'a loop of 2^53 turns or more');
    return this.#block(`for int ${this.names.fresh('loop_turn')} in [1:${times}] {`, lines, at);
  }

  #branch(branch: Operation & { kind: 'if' | 'while' }, writing: Writing): string[] {
    const { kind, at } = branch;
    const head = `${kind} (${printCondition(branch.condition, writing, at)})`;
    const [body, otherwise] = [this.print(branch.body, writing), this.print(branch.otherwise, writing)];
    if (this.version === 3) {
      const first = this.#block(`${head} {`, body, at);
      return otherwise.length === 0
        ? first
        : [...first.slice(0, -1), ...this.#block('} else {', otherwise, at)];
    }
    // Version 2 tests again before each statement, so none but the last may change the tested bits.
    const tested = new Set(branch.wires);
    const isStable = [...flatten(branch.body)]
      .slice(0, -1)
      .every(({ wires }) => !wires.some((wire) => tested.has(wire)));
    const isPlain = body.every((line) => !/^(?:if|barrier) /.test(line));
    if (kind === 'while' || otherwise.length > 0 || !isStable || !isPlain)
      throw new NeedsVersion3(at, 'this branch');
    this.count(head.length * body.length, at);
    return body.map((line) => `${head} ${line}`);
  }

  #block(head: string, body: string[], at: number): string[] {
    this.count(head.length + 2 * body.length, at);
    return [head, ...indent(body), '}'];
  }

  #line(text: string, at: number): string[] {
    this.count(text.length + 1, at);
    return [text];
  }
}

export function application(name: string, angles: readonly string[], operands: readonly string[]): string {
  return `${name}${angles.length > 0 ? `(${angles.join(', ')})` : ''} ${operands.join(', ')}`.trimEnd();
}

/** Nothing in the text can end the comment, or turn it into a marker. */
export function asComment(text: string): string {
  return `// From ${text.slice(0, 200).replace(/[^ -~]/g, '?')}`;
}

function indent(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

function printModifier(modifier: Modifier, writing: Writing, at: number): string {
  return modifier.kind === 'pow'
    ? `pow(${printValue(modifier.exponent, writing, at)}) @ `
    : `${modifier.kind} @ `;
}

function operandsOf({ wires, at }: Operation, naming: Naming): string[] {
  return wires.map((wire) => {
    const text = naming.wires[wire];
    if (text === undefined) throw new Unwritable(at, 'a qubit or bit that is chosen at run time');
    return text;
  });
}
