import { parseExpression, parseType } from './parse-expression.js';
import type { Scanner } from './scanner.js';
import type { Statement, Type } from './tree.js';

type ParseBlock = (scanner: Scanner) => Statement[];

export function parseDeclaration(scanner: Scanner): Statement {
  const { at } = scanner;
  const role = ['const', 'input', 'output'].includes(scanner.text) ? scanner.next() : undefined;
  const { name, type } = parseTypedName(scanner);
  const value = type.name !== 'qubit' && scanner.take('=') ? parseExpression(scanner) : undefined;
  if (role === 'const' && !value) throw scanner.unexpected('"="');
  scanner.expect(';');
  return { kind: 'declare', at, end: scanner.passed, name, type, role, value };
}

export function parseGate(scanner: Scanner, parseBlock: ParseBlock): Statement {
  const { at } = scanner;
  const isOpaque = scanner.next() === 'opaque';
  const name = scanner.name();
  const parameters = scanner.is('(') ? parseParenthesised(scanner, () => scanner.name()) : [];
  if (scanner.is('{')) throw scanner.unexpected("the names of the gate's qubits");
  const operands = scanner.list('{', () => scanner.name());
  if (isOpaque) scanner.expect(';');
  const body = isOpaque ? undefined : parseBlock(scanner);
  return { kind: 'gate', at, end: scanner.passed, name, parameters, operands, body };
}

export function parseSubroutine(scanner: Scanner, parseBlock: ParseBlock): Statement {
  const { at } = scanner;
  const isExtern = scanner.next() === 'extern';
  const name = scanner.name();
  const parameters = parseParenthesised(scanner, () => {
    if (!scanner.take('readonly')) scanner.take('mutable');
    return isExtern ? { name: '', type: parseType(scanner) } : parseTypedName(scanner);
  });
  const result = scanner.take('->') ? parseType(scanner) : undefined;
  if (isExtern) {
    scanner.expect(';');
    return { kind: 'extern', at, end: scanner.passed, name };
  }
  const body = parseBlock(scanner);
  return { kind: 'def', at, end: scanner.passed, name, parameters, result, body };
}

function parseTypedName(scanner: Scanner): { name: string; type: Type } {
  if (!scanner.is('qreg') && !scanner.is('creg')) {
    const type = parseType(scanner);
    return { type, name: scanner.name() };
  }
  const type: Type = { name: scanner.next() === 'qreg' ? 'qubit' : 'bit', size: undefined };
  const name = scanner.name();
  if (scanner.take('[')) {
    type.size = parseExpression(scanner);
    scanner.expect(']');
  }
  if (type.size?.kind !== 'number') scanner.usesVersion3 = true;
  return { name, type };
}

function parseParenthesised<T>(scanner: Scanner, item: () => T): T[] {
  scanner.expect('(');
  const items = scanner.list(')', item);
  scanner.expect(')');
  return items;
}
