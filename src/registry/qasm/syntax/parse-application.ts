import { Fault } from '../qasm-error.js';
import { parseArguments, parseExpression, parseIndices, parseOperand } from './parse-expression.js';
import type { Scanner } from './scanner.js';
import type { Application, Expression, Marker, Statement, WrittenModifier } from './tree.js';

const NONE = [] as const;
const ASSIGNMENT = /^(?:\*\*|<<|>>|[-+*/%&|^~])?=$/;

/** A statement that starts with a name: a gate call, a `@gadget` marker, a subroutine call or an assignment. */
export function parseApplication(scanner: Scanner): Statement {
  const modifiers = parseModifiers(scanner);
  if (scanner.is('@')) return parseMarker(scanner, modifiers);
  if (!scanner.isKind('name') || scanner.isKeyword()) throw scanner.unexpected('a statement');
  const { at } = scanner;
  const name = scanner.next();
  if (scanner.isKind('symbol') && !scanner.is('(') && !scanner.is(';')) {
    const target = parseIndices(scanner, { kind: 'name', at, end: scanner.passed, name });
    if (modifiers.length === 0 && ASSIGNMENT.test(scanner.text)) return parseAssignment(scanner, target);
    if (target.kind !== 'name') throw scanner.unexpected('"="');
  }
  const angles = scanner.is('(') ? parseArguments(scanner) : NONE;
  const operands = scanner.list(';', parseGateOperand);
  scanner.expect(';');
  return { kind: 'apply', at, end: scanner.passed, name, modifiers, angles, operands };
}

function parseGateOperand(scanner: Scanner): Expression {
  const { at, text: name } = scanner;
  const position = scanner.takeElement();
  if (position === undefined) return parseOperand(scanner);
  return { kind: 'element', at, end: scanner.passed, name, position };
}

/** The line that opens a region: `// @gadget label(angles) operands`, of which only the label is needed. */
export function parseRegionHead(scanner: Scanner): Marker {
  const { at } = scanner;
  const label = scanner.text.replace(/^\/\/\s*@gadget\s+/, '').replace(/^"(.+)"$/, '$1');
  return scanner.restOfLine(() => {
    const angles = scanner.is('(') ? parseArguments(scanner) : NONE;
    const operands = scanner.isKind('name') ? scanner.list(';', () => parseOperand(scanner)) : NONE;
    scanner.take(';');
    if (!scanner.isKind('end')) throw scanner.unexpected('only qubits after the label of a region');
    return marker({ at, end: scanner.passed, name: label, modifiers: NONE, angles, operands });
  });
}

function parseMarker(scanner: Scanner, modifiers: readonly WrittenModifier[]): Marker {
  const { at } = scanner;
  if (!scanner.isBefore(/^gadget\s*\(\s*["']/)) {
    throw new Fault(at, 'Write a marker as @gadget("name") q[0], q[1];', 'qasm_syntax');
  }
  for (const text of ['@', 'gadget', '(']) scanner.expect(text);
  const name = scanner.string();
  const inside = scanner.take(',') ? scanner.list(')', () => parseExpression(scanner)) : NONE;
  scanner.expect(')');
  const angles = inside.length === 0 && scanner.is('(') ? parseArguments(scanner) : inside;
  const operands = scanner.list(';', parseGateOperand);
  scanner.expect(';');
  return marker({ at, end: scanner.passed, name, modifiers, angles, operands });
}

function marker(application: Application): Marker {
  const split = application.name.indexOf('@', 1);
  const name = (split < 0 ? application.name : application.name.slice(0, split)).trim();
  const range = split < 0 ? '' : application.name.slice(split + 1).trim();
  const { at, end, modifiers, angles, operands } = application;
  return {
    kind: 'marker',
    at,
    end,
    name,
    modifiers,
    angles,
    operands,
    range: range || undefined,
    body: undefined,
    isBare: false,
  };
}

function parseModifiers(scanner: Scanner): readonly WrittenModifier[] {
  let modifiers: readonly WrittenModifier[] = NONE;
  for (;;) {
    const kind = scanner.text;
    if (kind !== 'inv' && kind !== 'pow' && kind !== 'ctrl' && kind !== 'negctrl') break;
    if (scanner.version === 2 && !scanner.isBefore(/^[^;]*@/)) break;
    scanner.usesVersion3 = true;
    scanner.enter();
    scanner.next();
    let argument: Expression | undefined;
    if (kind === 'pow' || (kind !== 'inv' && scanner.is('('))) {
      scanner.expect('(');
      argument = parseExpression(scanner);
      scanner.expect(')');
    }
    // In `inv @gadget("qft-4q") q;` one sign serves both.
    if (!scanner.is('@') || !scanner.isBefore(/^gadget\s*\(\s*["']/)) scanner.expect('@');
    modifiers = [...modifiers, { kind, argument }];
  }
  scanner.leave(modifiers.length);
  return modifiers;
}

function parseAssignment(scanner: Scanner, target: Expression): Statement {
  const { at } = target;
  const operator = scanner.next().slice(0, -1);
  const right = parseExpression(scanner);
  scanner.expect(';');
  scanner.usesVersion3 = true;
  const end = scanner.passed;
  const value: Expression = operator
    ? { kind: 'operator', at, end, operator, operands: [target, right] }
    : right;
  return { kind: 'assign', at, end, target, value };
}
