import { ANY_WIRE, type Call, type Operation } from './circuit.js';
import { controlsOf, inline, powerOf } from './inline.js';
import { libraryCall } from './library.js';
import { lower, phaseCall, phaseOf, ROTATIONS, SELF_INVERSE } from './lower.js';
import { compute, multipleOf, sizeOf, type Value } from './value.js';
import { Budget } from '../limits.js';
import { Fault } from '../qasm-error.js';
import type { Sources } from '../sources.js';

/** Gates whose qubits may come in any order. */
const SYMMETRIC = new Set(['cz', 'cp', 'swap', 'ccz', 'rxx', 'ryy', 'rzz']);

/** Symbolic angles are merged only while their sum stays readable. */
const LONGEST_SUM = 100;

interface Pass {
  budget: Budget;
  inlinesGates: boolean;
  savings: number;
}

/**
 * Cancels adjacent inverses and merges adjacent rotations, up to a global phase. Gates are adjacent when
 * nothing comes between them on any of their qubits. Returns nothing if it finds nothing to save.
 */
export function optimize(operations: readonly Operation[], sources: Sources): Operation[] | undefined {
  const run = (inlinesGates: boolean): Operation[] | undefined => {
    const pass = { budget: new Budget(sources), inlinesGates, savings: 0 };
    const optimized = simplify(operations, pass);
    return pass.savings > 0 ? optimized : undefined;
  };
  try {
    return run(true);
  } catch (error) {
    if (!(error instanceof Fault) || error.code !== 'qasm_too_large') throw error;
    sources.warn(undefined, 'The gates are too large to inline, so only whole calls were optimised.');
    return run(false);
  }
}

function simplify(operations: readonly Operation[], pass: Pass): Operation[] {
  const kept: (Operation | undefined)[] = [];
  /** For each wire, the places in `kept` of what acts on it. */
  const history = new Map<number, number[]>();

  function add(operation: Operation): void {
    if ('body' in operation || operation.kind === 'unknown' || operation.wires.includes(ANY_WIRE)) {
      history.clear();
      kept.push(simplifyInside(operation, pass));
      return;
    }
    const { wires } = operation;
    if (operation.kind === 'call') {
      if (doesNothing(operation)) {
        pass.savings++;
        return;
      }
      const place = history.get(wires[0] ?? ANY_WIRE)?.at(-1) ?? -1;
      const last = kept[place];
      const isAdjacent =
        last?.wires.length === wires.length && wires.every((wire) => history.get(wire)?.at(-1) === place);
      const combined = isAdjacent && last.kind === 'call' ? combine(last, operation) : undefined;
      if (combined) {
        pass.savings++;
        kept[place] = undefined;
        for (const wire of wires) history.get(wire)?.pop();
        return combined.forEach(add);
      }
    }
    for (const wire of wires) {
      const places = history.get(wire);
      if (places) places.push(kept.length);
      else history.set(wire, [kept.length]);
    }
    kept.push(operation);
  }

  function expand(operation: Operation): void {
    if (operation.kind !== 'call') return add(operation);
    if (operation.gate.standard) {
      const lowered = lower(operation);
      if (lowered?.length === 0) pass.savings++;
      return (lowered && lowered.length <= 1 ? lowered : [operation]).forEach(add);
    }
    if (pass.inlinesGates) pass.budget.expect(operation.gate.size, operation.at);
    const body = pass.inlinesGates ? inline(operation, pass.budget) : undefined;
    if (body) body.forEach(expand);
    else add(operation);
  }

  operations.forEach(expand);
  return kept.filter((operation) => operation !== undefined);
}

function simplifyInside(operation: Operation, pass: Pass): Operation {
  if (!('body' in operation)) return operation;
  const body = simplify(operation.body, pass);
  return 'otherwise' in operation
    ? { ...operation, body, otherwise: simplify(operation.otherwise, pass) }
    : { ...operation, body };
}

function doesNothing({ gate, modifiers, angles: [angle] }: Call): boolean {
  if (modifiers.length > 0 || gate.standard === 'gphase') return false;
  const period = ROTATIONS.get(gate.standard ?? '');
  if (period === undefined || typeof angle !== 'number') return gate.standard === 'id';
  return multipleOf(angle, period) !== undefined;
}

/** What two gates on the same qubits come to, if that is fewer than two. */
function combine(first: Call, second: Call): Call[] | undefined {
  const name = first.gate.standard;
  const isPlain = first.modifiers.length === 0 && second.modifiers.length === 0;
  // The two controls of a Toffoli can change places.
  const free = !isPlain ? 0 : SYMMETRIC.has(name ?? '') ? first.wires.length : name === 'ccx' ? 2 : 0;
  if (first.wires.some((wire, index) => index >= free && wire !== second.wires[index])) return undefined;
  if (!isPlain || name === undefined) return areInverse(first, second) ? [] : undefined;

  const phase = sum(phaseOf(first), phaseOf(second));
  if (phase !== undefined) return [phaseCall(phase, first)];
  const isSameGate = name === second.gate.standard;
  if (isSameGate && SELF_INVERSE.has(name)) return [];
  const angle = isSameGate && ROTATIONS.has(name) ? sum(first.angles[0], second.angles[0]) : undefined;
  if (angle !== undefined) return [libraryCall(name, [angle], first)];
  const [inverse] = lower({ ...first, modifiers: [{ kind: 'inv' }] }) ?? [];
  return inverse && isSameCall(inverse, second) ? [] : undefined;
}

function areInverse(first: Call, second: Call): boolean {
  const controls = (call: Call): string => JSON.stringify(controlsOf(call));
  const [one, other] = [powerOf(first), powerOf(second)];
  if (one === undefined || other === undefined || one + other !== 0) return false;
  return isSameCall(first, second) && controls(first) === controls(second);
}

function isSameCall(first: Call, second: Call): boolean {
  const isSameGate = (first.gate.standard ?? first.gate) === (second.gate.standard ?? second.gate);
  return isSameGate && first.angles.every((angle, index) => isSame(angle, second.angles[index]));
}

function sum(first: Value | undefined, second: Value | undefined): Value | undefined {
  if (first === undefined || second === undefined || sizeOf(first) + sizeOf(second) > LONGEST_SUM)
    return undefined;
  if (isRuntime(first) || isRuntime(second)) return undefined;
  const isOpposite = isSame(compute('negate', first), second) || isSame(first, compute('negate', second));
  return isOpposite ? 0 : compute('+', first, second);
}

function isSame(first: Value, second: Value | undefined): boolean {
  return !isRuntime(first) && JSON.stringify(first) === JSON.stringify(second);
}

/** Such a value may change between two gates. */
function isRuntime(value: Value): boolean {
  if (typeof value === 'number' || value.kind === 'parameter') return false;
  return value.kind !== 'formula' || value.operands.some(isRuntime);
}
