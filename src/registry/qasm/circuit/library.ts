import { Sources } from '../sources.js';
import { parseProgram } from '../syntax/parse-program.js';
import type { Expression, Statement } from '../syntax/tree.js';
import { type Call, defineGate, type Gate } from './circuit.js';
import { LIBRARY_SOURCE, SYNONYMS } from './library-source.js';
import { compute, CONSTANTS, UNKNOWN, type Value } from './value.js';

export const LIBRARY: ReadonlyMap<string, Gate> = readLibrary();

export function libraryCall(name: string, angles: readonly Value[], place: Pick<Call, 'at' | 'wires'>): Call {
  return { kind: 'call', at: place.at, wires: place.wires, gate: find(LIBRARY, name), modifiers: [], angles };
}

/** The library gate that a definition merely spells out, as those in our own output do. */
export function libraryTwin(gate: Gate): Gate | undefined {
  const twin = LIBRARY.get(gate.name);
  if (!twin?.body || twin.body.length !== gate.body?.length) return undefined;
  const shape = ({ parameters, operands, body = [] }: Gate): string =>
    JSON.stringify([
      parameters.length,
      operands.length,
      body.map(
        (call) => call.kind === 'call' && [call.gate.standard, call.modifiers, call.angles, call.wires],
      ),
    ]);
  return shape(twin) === shape(gate) ? twin : undefined;
}

function find(gates: ReadonlyMap<string, Gate>, name: string): Gate {
  const gate = gates.get(name);
  if (!gate) throw new Error(`The gate library has no "${name}".`);
  return gate;
}

/** The library is plain calls with plain angles, so it is read without the elaborator, which needs it. */
function readLibrary(): Map<string, Gate> {
  const gates = new Map<string, Gate>();
  const add = (shape: Parameters<typeof defineGate>[0]): void => {
    const gate = { ...defineGate(shape), standard: shape.name, nesting: 0 };
    gates.set(shape.name, gate);
    for (const name of SYNONYMS[shape.name] ?? []) {
      const wires = shape.operands.map((_, index) => index);
      const body = shape.body ?? [{ kind: 'call', at: 0, wires, gate, modifiers: [], angles: [] }];
      gates.set(name, { ...gate, name, body });
    }
  };
  add({ name: 'U', parameters: ['theta', 'phi', 'lam'], operands: ['a'], body: undefined });
  add({ name: 'gphase', parameters: ['theta'], operands: [], body: undefined });

  for (const definition of parseProgram(new Sources().add(LIBRARY_SOURCE)).statements) {
    if (definition.kind !== 'gate') continue;
    const { name, parameters, operands } = definition;
    const readCall = (call: Statement): Call[] => {
      if (call.kind !== 'apply') return [];
      const wires = call.operands.map((operand) => operands.indexOf('name' in operand ? operand.name : ''));
      const angles = call.angles.map((angle) => readAngle(angle, parameters));
      return [{ kind: 'call', at: 0, wires, gate: find(gates, call.name), modifiers: [], angles }];
    };
    add({ name, parameters, operands, body: definition.body?.flatMap(readCall) });
  }
  return gates;
}

function readAngle(angle: Expression, parameters: string[]): Value {
  if (angle.kind === 'number') return angle.value;
  if (angle.kind === 'name') {
    return CONSTANTS.get(angle.name) ?? { kind: 'parameter', index: parameters.indexOf(angle.name) };
  }
  if (angle.kind !== 'operator') return UNKNOWN;
  const operands = angle.operands.map((operand) => readAngle(operand, parameters));
  return compute(operands.length === 1 ? 'negate' : angle.operator, ...operands);
}
