import type { Budget } from '../limits.js';
import { ANY_WIRE, type Call, type Modifier, type Operation } from './circuit.js';
import { sizeOf, substitute, type Value, wiresRead } from './value.js';

export interface Binding {
  /** The new wire for each old one. */
  wires: readonly number[];
  angles: readonly Value[];
  /** The place of the call, which is where a user would look. Without it each keeps its own. */
  at?: number;
  budget: Budget;
}

export function controlsOf({ modifiers }: Pick<Call, 'modifiers'>): Modifier[] {
  return modifiers.filter(({ kind }) => kind === 'ctrl' || kind === 'negctrl');
}

/** The power that `inv` and `pow` raise the gate to, if it is a known whole number. */
export function powerOf({ modifiers }: Call): number | undefined {
  let power = 1;
  for (const modifier of modifiers) {
    if (modifier.kind === 'inv') power = -power;
    if (modifier.kind !== 'pow') continue;
    if (typeof modifier.exponent !== 'number' || !Number.isInteger(modifier.exponent)) return undefined;
    power *= modifier.exponent;
  }
  return Number.isFinite(power) ? power : undefined;
}

/** The body of a call's gate, one level deep, with the call's wires, angles and modifiers. */
export function inline(call: Call, budget: Budget): readonly Operation[] | undefined {
  const { gate, angles, at } = call;
  const power = powerOf(call);
  if (!gate.body || power === undefined) return undefined;
  if (power === 0) return [];
  const controls = controlsOf(call);
  const body = bind(gate.body, { wires: call.wires.slice(controls.length), angles, at, budget });
  if (call.modifiers.length === 0) return body;
  budget.spend(body.length * controls.length, at);
  const modified = modify(body, controls, call.wires.slice(0, controls.length), power < 0);
  const times = Math.abs(power);
  return times === 1 ? modified : [{ kind: 'repeat', at, wires: [], times, body: modified }];
}

export function bind(operations: readonly Operation[], binding: Binding): Operation[] {
  const { budget } = binding;
  const wire = (old: number): number => binding.wires[old] ?? ANY_WIRE;
  const value = (old: Value): Value => {
    budget.spend(sizeOf(old) >> 2, binding.at ?? 0);
    return substitute(old, binding.angles, wire);
  };
  const modifier = (old: Modifier): Modifier =>
    old.kind === 'pow' ? { kind: 'pow', exponent: value(old.exponent) } : old;

  return operations.map((old): Operation => {
    const at = binding.at ?? old.at;
    budget.spend(1 + (old.wires.length >> 3), at);
    const wires = old.wires.map(wire);
    switch (old.kind) {
      case 'call': {
        const modifiers = old.modifiers.length > 0 ? old.modifiers.map(modifier) : old.modifiers;
        return { kind: 'call', at, wires, gate: old.gate, modifiers, angles: old.angles.map(value) };
      }
      case 'assign':
        return { ...old, at, wires, target: value(old.target), value: value(old.value) };
      case 'repeat':
        return { ...old, at, body: bind(old.body, binding) };
      case 'if':
      case 'while': {
        const condition = value(old.condition);
        const [body, otherwise] = [bind(old.body, binding), bind(old.otherwise, binding)];
        return { ...old, at, wires: wiresRead(condition), condition, body, otherwise };
      }
      default:
        return { ...old, at, wires };
    }
  });
}

function modify(
  operations: readonly Operation[],
  controls: readonly Modifier[],
  wires: readonly number[],
  isInverse: boolean,
): Operation[] {
  const added: readonly Modifier[] = isInverse ? [...controls, { kind: 'inv' }] : controls;
  return (isInverse ? operations.toReversed() : operations).map((old) => {
    if (old.kind === 'repeat') return { ...old, body: modify(old.body, controls, wires, isInverse) };
    if (old.kind !== 'call') return old;
    return { ...old, modifiers: [...added, ...old.modifiers], wires: [...wires, ...old.wires] };
  });
}
