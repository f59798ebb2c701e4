import type { Circuit, Operation } from '../circuit/circuit.js';
import type { Budget } from '../limits.js';
import type { Sources } from '../sources.js';
import type { Program } from '../syntax/tree.js';
import { type Context, Elaboration } from './context.js';
import { execute } from './execute.js';
import { Scope } from './scope.js';

export interface Elaborated {
  circuit: Circuit;
  elaboration: Elaboration;
  /** The top level, as the last statement left it. */
  context: Context;
}

export interface Surroundings {
  sources: Sources;
  budget: Budget;
  bindMarker: Elaboration['bindMarker'];
}

/** Checks a program and turns it into a circuit. */
export function elaborate(program: Program, { sources, budget, bindMarker }: Surroundings): Elaborated {
  const elaboration = new Elaboration(sources, budget, execute, bindMarker);
  const operations: Operation[] = [];
  const context: Context = {
    elaboration,
    scope: new Scope(),
    operations,
    within: 'program',
    depth: 0,
    conditions: 0,
    isInLoop: false,
    isDead: false,
    isDiscarded: false,
    result: {},
  };
  execute(program.statements, context);
  return {
    circuit: { registers: elaboration.registers, inputs: elaboration.inputs, operations },
    elaboration,
    context,
  };
}
