import type { Call, Gate, Operation } from '../circuit/circuit.js';
import { controlsOf, inline } from '../circuit/inline.js';
import { lower } from '../circuit/lower.js';
import { multipleOf, UNKNOWN, type Value } from '../circuit/value.js';
import type { Budget } from '../limits.js';
import { quote } from '../qasm-error.js';
import { callKey } from './call-key.js';

/** `NaN` stands for "not known", as it carries through every sum. */
export interface Counts {
  gates: number;
  cnots: number;
  ts: number;
  rotations: number;
}

export type Note = (at: number, text: string) => void;

const NOTHING: Counts = { gates: 0, cnots: 0, ts: 0, rotations: 0 };
const NOT_KNOWN: Counts = { gates: NaN, cnots: NaN, ts: NaN, rotations: NaN };
const ONE_UNKNOWN_GATE: Counts = { gates: 1, cnots: 0, ts: NaN, rotations: NaN };
const CNOT: Counts = { ...NOTHING, gates: 1, cnots: 1 };

/** Expanding a gate for new angles and keeping the result costs about as much as this many statements. */
const STEPS_TO_REMEMBER = 12;

/** Counts as if expanded to `cx` and one-qubit gates. A gate is expanded once for each set of angles. */
export function countGates(operations: readonly Operation[], budget: Budget, note: Note): Counts {
  const known = new Map<Gate, Map<string | number, Counts>>();

  function total(list: readonly Operation[], times = 1): Counts {
    let { gates, cnots, ts, rotations } = NOTHING;
    for (const operation of list) {
      const counts = count(operation);
      gates += counts.gates;
      cnots += counts.cnots;
      ts += counts.ts;
      rotations += counts.rotations;
    }
    return { gates: gates * times, cnots: cnots * times, ts: ts * times, rotations: rotations * times };
  }

  function count(operation: Operation): Counts {
    switch (operation.kind) {
      case 'call':
        return countCall(operation);
      case 'repeat':
        return total(operation.body, operation.times);
      case 'if': {
        const counts = total([...operation.body, ...operation.otherwise]);
        if (counts.gates !== 0)
          note(operation.at, 'Gates under a condition are counted as if every branch ran.');
        return counts;
      }
      case 'while': {
        note(operation.at, 'How often this loop runs is only known at run time.');
        const { gates, cnots, ts, rotations } = total(operation.body);
        const often = (once: number): number => (once === 0 ? 0 : NaN);
        return { gates: often(gates), cnots: often(cnots), ts: often(ts), rotations: often(rotations) };
      }
      case 'unknown':
        note(operation.at, `${operation.what} is only known at run time.`);
        return NOT_KNOWN;
      default:
        return NOTHING;
    }
  }

  function countCall(call: Call): Counts {
    let byKey = known.get(call.gate);
    if (!byKey) known.set(call.gate, (byKey = new Map<string | number, Counts>()));
    const angle = call.angles.length === 1 && call.modifiers.length === 0 ? call.angles[0] : undefined;
    // Writing a number out costs more than the rest of this.
    const key = typeof angle === 'number' ? angle : callKey(call);
    let counts = byKey.get(key);
    if (!counts) byKey.set(key, (counts = expand(call)));
    return counts;
  }

  function expand(call: Call): Counts {
    const { gate, at } = call;
    const isPlain = call.modifiers.length === 0;
    if (isPlain && gate.standard === 'gphase') return NOTHING;
    if (isPlain && gate.standard === 'cx') return CNOT;
    if (isPlain && gate.standard === 'U') return countEuler(call, note);
    const lowered = isPlain ? undefined : lower(call);
    if (lowered) return total(lowered);

    const isLibrary = gate.standard !== undefined;
    if (!isLibrary) budget.spend(STEPS_TO_REMEMBER, at);
    const isControlled = controlsOf(call).length > 0;
    const angles = call.angles.map((angle) => (typeof angle === 'number' ? angle : UNKNOWN));
    const body = isLibrary && isControlled ? undefined : inline({ ...call, angles }, budget);
    if (body) return isLibrary && call.wires.length === 1 ? { ...total(body), gates: 1 } : total(body);
    const why =
      isLibrary || gate.body ? 'has no standard decomposition with these modifiers' : 'has no definition';
    note(at, `The gate ${quote(gate.name)} ${why}.`);
    return call.wires.length === 1 ? ONE_UNKNOWN_GATE : NOT_KNOWN;
  }

  return total(operations);
}

/** `U(θ, φ, λ)` is three rotations, or only one about Z when θ is a multiple of π. */
function countEuler({ angles, at }: Call, note: Note): Counts {
  if (!angles.every((angle: Value): angle is number => typeof angle === 'number')) {
    note(at, 'An angle here is a parameter or a run-time value, so it may or may not be a T gate.');
    return ONE_UNKNOWN_GATE;
  }
  const [theta = 0, phi = 0, lambda = 0] = angles;
  const halfTurns = multipleOf(theta, Math.PI);
  const rotations = halfTurns === undefined ? angles : [halfTurns % 2 === 0 ? lambda + phi : lambda - phi];
  const counts = { ...NOTHING, gates: 1 };
  for (const angle of rotations) {
    const eighths = multipleOf(angle, Math.PI / 4);
    if (eighths === undefined) counts.rotations++;
    else if (eighths % 2 !== 0) counts.ts++;
  }
  return counts;
}
