import { type Circuit, flatten, qubitsOf, type Register } from '../circuit/circuit.js';
import { nested } from '../elaborate/blocks.js';
import type { Context } from '../elaborate/context.js';
import { callSubroutine, evaluateSize, newVariable } from '../elaborate/evaluate.js';
import { Fault, quote } from '../qasm-error.js';
import type { Expression, StatementOf } from '../syntax/tree.js';

/** One call of a subroutine as a whole program: its qubit arguments are the qubits, and its angles the inputs. */
export function subroutineCircuit(definition: StatementOf<'def'>, top: Context): Circuit {
  const { parameters, at, end } = definition;
  const { elaboration } = top;
  const caller = nested(top, at, { operations: [] });
  const qubits: Register[] = [];
  const inputs: Circuit['inputs'][number][] = [];
  for (const { name, type } of parameters) {
    if (type.name === 'qubit') {
      const register = elaboration.allocate(name, 'qubit', type.size && evaluateSize(type.size, caller), at);
      qubits.push(register);
      caller.scope.declare(name, { ...register, kind: 'qubit' }, at);
    } else if (type.name === 'angle' || type.name === 'float') {
      const index = inputs.push({ name, type: type.name }) - 1;
      caller.scope.declare(name, newVariable(type, { kind: 'parameter', index }, caller), at);
    } else {
      const problem = `${quote(name)} has the type ${type.name}, but a gadget takes only qubits, angles and floats.`;
      throw new Fault(at, `The argument ${problem} Declare it inside the subroutine.`);
    }
  }
  const given = parameters.map(({ name }): Expression => ({ kind: 'name', name, at, end }));
  callSubroutine({ kind: 'subroutine', definition, scope: top.scope }, given, at, caller);

  if (elaboration.inputs.length > 0) {
    throw new Fault(
      at,
      `A gadget that is a subroutine has no "input". Make it an argument of ${quote(definition.name)}.`,
    );
  }
  const { operations } = caller;
  const foreign = new Set(qubitsOf(elaboration));
  for (const wire of qubitsOf({ registers: qubits })) foreign.delete(wire);
  const stray = [...flatten(operations)].find(({ wires }) => wires.some((wire) => foreign.has(wire)));
  if (stray) {
    throw new Fault(
      stray.at,
      `${quote(definition.name)} uses a qubit that it is not given. Make it an argument.`,
    );
  }
  const bits = elaboration.registers.filter(({ type }) => type !== 'qubit');
  return { registers: [...qubits, ...bits], inputs, operations };
}
