import { ANY_WIRE, type Call, flatten, type Gate, type Operation } from '../circuit/circuit.js';
import { inline, powerOf } from '../circuit/inline.js';
import type { Budget } from '../limits.js';
import { callKey } from './call-key.js';
import type { Note } from './count-gates.js';

/** The depth so far of each wire. */
type Levels = number[];

/**
 * `paths[to][from]` is the longest path through a block between two of its wires, or -Infinity. With it a
 * gate of any size is applied in one step, and a loop in as many as its length has binary digits.
 */
type Paths = number[][];

const WIDEST_PATHS = 64;

/** Qiskit's depth, with user gates inlined. It is `NaN` if it is not known. */
export function measureDepth(operations: readonly Operation[], budget: Budget, note: Note): number {
  const known = new Map<Gate, Map<string, Paths>>();
  const doubts: Operation[] = [];

  /** `guard` holds the bits of the conditions around the operations, which each of them occupies. */
  function run(list: readonly Operation[], levels: Levels, guard: readonly number[]): void {
    for (const operation of list) {
      const { kind, at } = operation;
      const wires = guard.length > 0 ? [...operation.wires, ...guard] : operation.wires;
      budget.spend((1 + wires.length) / 8, at);
      if (kind === 'unknown' || kind === 'while') doubts.push(operation);
      else if (wires.includes(ANY_WIRE)) {
        doubts.push(operation);
        note(at, 'Which qubit or bit this uses is only known at run time.');
      } else if (kind === 'if') {
        run(operation.body, levels, wires);
        run(operation.otherwise, levels, wires);
      } else if (kind === 'repeat') repeat(operation, levels, guard);
      else if (kind === 'call' && !operation.gate.standard && operation.gate.body)
        call(operation, levels, guard);
      else if (operation.wires.length > 0)
        align(levels, wires, kind === 'barrier' || kind === 'assign' ? 0 : 1);
    }
  }

  function call(operation: Call, levels: Levels, guard: readonly number[]): void {
    const { gate, modifiers, angles, at } = operation;
    if (powerOf(operation) === undefined) {
      doubts.push(operation);
      return note(at, 'A gate cannot be inlined under a power that is not a known whole number.');
    }
    const wires = [...operation.wires, ...guard];
    if (wires.length > WIDEST_PATHS) return run(inline(operation, budget) ?? [], levels, guard);
    const byKey = known.get(gate) ?? new Map<string, Paths>();
    known.set(gate, byKey);
    const key = `${guard.length} ${callKey({ modifiers, angles: gate.hasVariableShape ? angles : [] })}`;
    let paths = byKey.get(key);
    if (!paths) {
      const local = wires.map((_, index) => index);
      const body = inline({ ...operation, wires: local.slice(0, operation.wires.length) }, budget) ?? [];
      paths = trace(body, local, local.slice(operation.wires.length));
      byKey.set(key, paths);
    }
    budget.spend(wires.length ** 2 / 32, at);
    advance(levels, wires, paths);
  }

  function repeat(
    { body, times, at }: Operation & { kind: 'repeat' },
    levels: Levels,
    guard: readonly number[],
  ): void {
    const wires = [...new Set([...guard, ...[...flatten(body)].flatMap((inner) => inner.wires)])];
    if (wires.length > WIDEST_PATHS || times <= wires.length) {
      budget.expect((times * body.length) / 8, at);
      for (let turn = 0; turn < times; turn++) run(body, levels, guard);
      return;
    }
    let paths = trace(body, wires, guard);
    for (let left = times; left > 0; left = Math.floor(left / 2)) {
      budget.spend(1 + wires.length ** 3 / 32, at);
      if (left % 2 === 1) advance(levels, wires, paths);
      paths = square(paths);
    }
  }

  function trace(body: readonly Operation[], wires: readonly number[], guard: readonly number[]): Paths {
    const reached = wires.map((from) => {
      const levels: Levels = [];
      for (const wire of wires) levels[wire] = wire === from ? 0 : -Infinity;
      run(body, levels, guard);
      return levels;
    });
    return wires.map((to) => reached.map((levels) => levels[to] ?? -Infinity));
  }

  const levels: Levels = [];
  run(operations, levels, []);
  return doubts.length > 0 ? NaN : levels.reduce((deepest, level) => Math.max(deepest, level), 0);
}

function align(levels: Levels, wires: readonly number[], layers: number): void {
  let deepest = -Infinity;
  for (const wire of wires) deepest = Math.max(deepest, levels[wire] ?? 0);
  for (const wire of wires) levels[wire] = deepest + layers;
}

function advance(levels: Levels, wires: readonly number[], paths: Paths): void {
  const before = wires.map((wire) => levels[wire] ?? 0);
  wires.forEach((wire, to) => (levels[wire] = longest(paths[to] ?? [], before)));
}

function square(paths: Paths): Paths {
  const columns = paths.map((_, from) => paths.map((row) => row[from] ?? -Infinity));
  return paths.map((row) => columns.map((column) => longest(row, column)));
}

/** Sums are capped: `Infinity` plus "no path" would be `NaN`. */
function longest(first: readonly number[], second: readonly number[]): number {
  let length = -Infinity;
  for (let via = 0; via < first.length; via++)
    length = Math.max(length, (first[via] ?? 0) + (second[via] ?? 0));
  return Math.min(length, 2 ** 60);
}
