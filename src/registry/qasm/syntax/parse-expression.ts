import { Fault, quote } from '../qasm-error.js';
import { TYPES } from './keywords.js';
import type { Scanner } from './scanner.js';
import type { Expression, Type } from './tree.js';

const LEVELS = ['++', '||', '&&', '|', '^', '&', '== !=', '< <= > >=', '<< >>', '+ -', '* / %', '', '**'];
const PRECEDENCE = new Map(LEVELS.flatMap((row, level) => row.match(/\S+/g)?.map((op) => [op, level]) ?? []));
const UNARY = LEVELS.indexOf('');
const VERSION_2_OPERATORS = new Set(['+', '-', '*', '/', '^', '==']);

export function parseExpression(scanner: Scanner, lowest = 0): Expression {
  const { at } = scanner;
  let levels = 1;
  scanner.enter();
  let left = parseUnary(scanner);
  for (;;) {
    const operator = scanner.version === 2 && scanner.is('^') ? '**' : scanner.text;
    const level = PRECEDENCE.get(operator);
    if (level === undefined || level < lowest) break;
    if (!VERSION_2_OPERATORS.has(scanner.next())) scanner.usesVersion3 = true;
    // A chain of operators makes a tree as deep as the chain is long.
    scanner.enter();
    levels++;
    const right = parseExpression(scanner, operator === '**' ? UNARY : level + 1);
    left = { kind: 'operator', at, end: scanner.passed, operator, operands: [left, right] };
  }
  scanner.leave(levels);
  return left;
}

/** A qubit, a bit, a register or a part of one. */
export function parseOperand(scanner: Scanner): Expression {
  const { at } = scanner;
  if (!scanner.isKind('name') || scanner.isKeyword()) throw scanner.unexpected('a qubit or a register');
  const name = scanner.next();
  return parseIndices(scanner, { kind: 'name', at, end: scanner.passed, name });
}

export function parseArguments(scanner: Scanner): Expression[] {
  return parseEnclosed(scanner, '(', ')');
}

export function parseType(scanner: Scanner): Type {
  if (!TYPES.has(scanner.text) && !scanner.is('creg')) throw scanner.unexpected('a type');
  const name = scanner.next().replace('creg', 'bit');
  if (!scanner.take('[')) return { name, size: undefined };
  const type: Type = { name, size: undefined };
  scanner.enter();
  if (name === 'array' || name === 'complex') {
    type.item = parseType(scanner).name;
    while (scanner.take(',') && !scanner.is(']')) {
      if (scanner.take('#')) for (const text of ['dim', '=']) scanner.expect(text);
      parseExpression(scanner);
    }
  } else type.size = parseExpression(scanner);
  scanner.leave();
  scanner.expect(']');
  return type;
}

/** An expression, or a range such as `0:2:n`, whose step is in the middle. */
export function parseRange(scanner: Scanner): Expression {
  const { at } = scanner;
  const part = (): Expression | undefined =>
    scanner.is(':') || scanner.is(']') || scanner.is(',') ? undefined : parseExpression(scanner);
  const first = part();
  if (!scanner.take(':')) return first ?? parseExpression(scanner);
  scanner.usesVersion3 = true;
  const second = part();
  const [step, last] = scanner.take(':') ? [second, part()] : [undefined, second];
  return { kind: 'range', at, end: scanner.passed, first, step, last };
}

function parseUnary(scanner: Scanner): Expression {
  const { at } = scanner;
  if (scanner.is('-') || scanner.is('+') || scanner.is('!') || scanner.is('~')) {
    const operator = scanner.next();
    const operands = [parseExpression(scanner, UNARY)];
    return { kind: 'operator', at, end: scanner.passed, operator, operands };
  }
  return parseIndices(scanner, parsePrimary(scanner));
}

export function parseIndices(scanner: Scanner, base: Expression): Expression {
  let target = base;
  let levels = 0;
  while (scanner.take('[')) {
    do {
      scanner.enter();
      levels++;
      const index = parseRange(scanner);
      if (index.kind !== 'number') scanner.usesVersion3 = true;
      target = { kind: 'index', at: base.at, end: 0, target, index };
    } while (scanner.take(',') && !scanner.is(']'));
    scanner.expect(']');
    target.end = scanner.passed;
  }
  scanner.leave(levels);
  return target;
}

function parsePrimary(scanner: Scanner): Expression {
  const { at } = scanner;
  if (scanner.isKind('number') || scanner.isKind('string')) return parseLiteral(scanner);
  if (scanner.take('(')) {
    const inner = parseExpression(scanner);
    scanner.expect(')');
    return { ...inner, at, end: scanner.passed };
  }
  if (scanner.is('{')) {
    const items = parseEnclosed(scanner, '{', '}');
    return { kind: 'list', at, end: scanner.passed, items };
  }
  if (scanner.take('measure')) {
    const operand = parseOperand(scanner);
    return { kind: 'measure', at, end: scanner.passed, operand };
  }
  if (scanner.is('true') || scanner.is('false')) {
    const value = Number(scanner.next() === 'true');
    scanner.usesVersion3 = true;
    return { kind: 'number', at, end: scanner.passed, value, isInteger: true };
  }
  if (TYPES.has(scanner.text) && (scanner.version === 3 || scanner.isBefore(/^\(/))) {
    const type = parseType(scanner);
    scanner.expect('(');
    const operand = parseExpression(scanner);
    scanner.expect(')');
    return { kind: 'cast', at, end: scanner.passed, type, operand };
  }
  if (scanner.take('durationof')) {
    scanner.expect('(');
    scanner.skipBraces();
    scanner.expect(')');
    return { kind: 'opaque', at, end: scanner.passed };
  }
  if (!scanner.isKind('name') || (scanner.isKeyword() && !scanner.is('pow'))) {
    throw scanner.unexpected('an expression');
  }
  const name = scanner.next();
  if (name === 'π') scanner.usesVersion3 = true;
  if (!scanner.is('(')) return { kind: 'name', at, end: scanner.passed, name };
  const operands = parseArguments(scanner);
  return { kind: 'call', at, end: scanner.passed, name, operands };
}

function parseLiteral(scanner: Scanner): Expression {
  const { at } = scanner;
  const isBits = scanner.isKind('string');
  const text = scanner.next();
  const end = scanner.passed;
  if (/[mst]$/.test(text)) return { kind: 'opaque', at, end };
  const digits = isBits ? `0b${text.slice(1, -1)}` : text;
  const value = Number(digits.includes('_') ? digits.replaceAll('_', '') : digits);
  if (!Number.isFinite(value)) throw new Fault(at, `${quote(text)} is not a usable number.`, 'qasm_syntax');
  const isInteger = scanner.version === 3 && (/^0[xX]/.test(digits) || !/[.eE]/.test(digits));
  return { kind: 'number', at, end, value, isInteger };
}

function parseEnclosed(scanner: Scanner, open: string, close: string): Expression[] {
  scanner.expect(open);
  const items = scanner.list(close, () => parseExpression(scanner));
  scanner.expect(close);
  return items;
}
