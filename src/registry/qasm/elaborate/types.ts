import { UNKNOWN, type Value } from '../circuit/value.js';
import type { Expression } from '../syntax/tree.js';
import type { Scope } from './scope.js';

const INTEGER_TYPES = new Set(['int', 'uint', 'bit', 'bool']);

/** Whether it has an integer type, which decides what `/` means. */
export function isInteger(expression: Expression, scope: Scope): boolean {
  switch (expression.kind) {
    case 'number':
      return expression.isInteger;
    case 'name': {
      const meaning = scope.find(expression.name);
      return meaning?.kind === 'variable' && INTEGER_TYPES.has(meaning.item ?? meaning.type);
    }
    case 'index':
      return isInteger(expression.target, scope);
    case 'operator':
      // From the right, so that a long chain is not walked again for each of its divisions.
      return expression.operands.findLast((operand) => !isInteger(operand, scope)) === undefined;
    case 'cast':
      return INTEGER_TYPES.has(expression.type.name);
    case 'call': {
      const meaning = scope.find(expression.name);
      if (meaning?.kind === 'subroutine') return INTEGER_TYPES.has(meaning.definition?.result?.name ?? '');
      if (expression.name === 'mod') return expression.operands.every((operand) => isInteger(operand, scope));
      return expression.name === 'sizeof' || expression.name === 'popcount';
    }
    default:
      return false;
  }
}

/** A value as a variable of this type holds it. */
export function convert(value: Value, type: string, width: number | undefined): Value {
  if (typeof value !== 'number') return value;
  if (type === 'bool') return Number(value !== 0);
  if (type === 'float' || type === 'angle') return value;
  const whole = Math.trunc(value);
  if (!INTEGER_TYPES.has(type) || !Number.isSafeInteger(whole)) return UNKNOWN;
  const wrap = type === 'int' ? 'asIntN' : 'asUintN';
  return width === undefined || width > 53 ? whole : Number(BigInt[wrap](width, BigInt(whole)));
}
