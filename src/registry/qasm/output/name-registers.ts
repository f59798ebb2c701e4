import type { Register } from '../circuit/circuit.js';
import { elementsOf } from '../link/gadget.js';
import { type Naming, NeedsVersion3 } from './print-value.js';
import type { Printer } from './printer.js';

export interface NamedRegisters extends Omit<Naming, 'parameters'> {
  declarations: string[];
}

/** Gives registers free names, and numbers their wires in order, after the `first` that have names already. */
export function nameRegisters(
  registers: readonly Register[],
  printer: Printer,
  first: readonly string[] = [],
): NamedRegisters {
  const wires: (string | undefined)[] = [...first];
  const named = new Map<number, { name: string; size: number }>();
  const declarations: string[] = [];
  for (const register of registers) {
    if (register.type !== 'qubit' && register.type !== 'bit') wires.push(undefined);
    else if (register.name.startsWith('$')) {
      if (printer.version === 2) throw new NeedsVersion3(0, 'a physical qubit');
      wires.push(register.name);
    } else {
      const name = printer.names.fresh(register.name);
      const isScalar = register.isScalar && printer.version === 3;
      named.set(wires.length, { name, size: register.wires.length });
      for (const element of elementsOf({ name, wires: register.wires, isScalar })) wires.push(element);
      declarations.push(printer.declaration(register, name));
    }
  }
  return { wires, registers: named, declarations };
}
