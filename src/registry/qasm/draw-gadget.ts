import { flatten, type Call, type Operation } from './circuit/circuit.js';
import { controlsOf } from './circuit/inline.js';
import type { Value } from './circuit/value.js';
import type { Diagram, DrawnGate, GadgetInput } from './contract.js';
import { Linker } from './link/linker.js';
import { printValue } from './output/print-value.js';
import { Sources } from './sources.js';
import { parseProgram } from './syntax/parse-program.js';

const MAX_GATES = 400;
const MAX_QUBITS = 64;

/** A gadget's own operations, one level deep, as a diagram shows them. */
export function drawGadget({ qasm, name, gadgets }: GadgetInput): Diagram {
  const sources = new Sources();
  return sources.explain(() => {
    const { gate } = new Linker(sources, gadgets).read(
      parseProgram(sources.add(qasm)),
      name,
      name ?? 'a gadget',
    );
    const qubits = gate.operands.slice(0, MAX_QUBITS);
    const print = (value: Value): string => {
      try {
        return printValue(
          value,
          { parameters: gate.parameters, wires: [], registers: new Map(), version: 3 },
          0,
        )
          .replace(/ |\.0\b/g, '')
          .replaceAll('pi', 'π');
      } catch {
        return '?';
      }
    };
    const isDrawn = (wire: number): boolean => wire >= 0 && wire < qubits.length;
    const gates: DrawnGate[] = [];
    for (const operation of flatten(gate.body ?? [])) {
      if (gates.length === MAX_GATES) return { qubits, gates, is_cut: true };
      const { label, controls, targets } = drawn(operation, print);
      const marksAll = 'body' in operation;
      if (marksAll || targets.some(isDrawn))
        gates.push({
          label,
          controls: controls.filter(isDrawn),
          targets: marksAll ? [...qubits.keys()] : targets.filter(isDrawn),
        });
    }
    return { qubits, gates, is_cut: gate.operands.length > MAX_QUBITS };
  });
}

function drawn(operation: Operation, print: (value: Value) => string): DrawnGate {
  if (operation.kind === 'call') return drawnCall(operation, print);
  const { kind, wires } = operation;
  // A block is a box across all qubits, which says how many of the next operations it holds.
  const label =
    'body' in operation
      ? `${kind === 'repeat' ? `${operation.times}×` : kind} next ${[...flatten([operation])].length - 1}`
      : kind;
  return { label, controls: [], targets: [...wires] };
}

function drawnCall(call: Call, print: (value: Value) => string): DrawnGate {
  const { gate, wires, angles, modifiers } = call;
  // In the library, each leading "c" is a control: ccx, cswap, crz.
  const own = gate.standard
    ? (/^c+(?=(x|y|z|h|p|r[xyz]|swap|u3?|sx)$)/.exec(gate.standard)?.[0].length ?? 0)
    : 0;
  const count = controlsOf(call).length + own;
  const marks = modifiers.flatMap((modifier) => {
    if (modifier.kind === 'pow') return `^${print(modifier.exponent)}`;
    return modifier.kind === 'inv' ? '†' : modifier.kind === 'negctrl' ? ' on 0' : [];
  });
  const name = own > 0 ? (gate.standard ?? '').slice(own) : gate.name;
  const label = `${name}${angles.length > 0 ? `(${angles.map(print).join(',')})` : ''}${marks.join('')}`;
  return { label: label.slice(0, 40), controls: wires.slice(0, count), targets: wires.slice(count) };
}
