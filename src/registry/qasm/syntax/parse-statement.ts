import { Fault, quote } from '../qasm-error.js';
import { TYPES, VERSION_2_KEYWORDS } from './keywords.js';
import { parseApplication, parseRegionHead } from './parse-application.js';
import { parseDeclaration, parseGate, parseSubroutine } from './parse-declaration.js';
import { parseExpression, parseOperand, parseRange, parseType } from './parse-expression.js';
import type { Scanner } from './scanner.js';
import type { Expression, Statement } from './tree.js';

type Rule = (scanner: Scanner, at: number) => Statement;

const each = (words: Iterable<string>, rule: Rule): [string, Rule][] =>
  [...words].map((word) => [word, rule]);

const RULES = new Map<string, Rule>([
  ...each([...TYPES, 'qreg', 'creg', 'const', 'input', 'output'], parseDeclaration),
  ...each(['gate', 'opaque'], (scanner) => parseGate(scanner, parseBlock)),
  ...each(['def', 'extern'], (scanner) => parseSubroutine(scanner, parseBlock)),
  ...each(['reset', 'barrier', 'delay'], parseInstruction),
  ...each(['break', 'continue', 'end', 'return'], parseJump),
  ...each(['pragma', '#', 'cal', 'defcal', 'defcalgrammar'], parseDirective),
  ...each(['box', '{'], parseBox),
  ['include', parseInclude],
  ['let', parseAlias],
  ['measure', parseMeasure],
  ['if', parseIf],
  ['switch', parseSwitch],
  ['for', parseFor],
  ['while', parseWhile],
]);

/** Statements up to the end of the source, of a block or of a region. */
export function parseStatements(scanner: Scanner): Statement[] {
  const statements: Statement[] = [];
  while (!isAtClose(scanner)) statements.push(parseStatement(scanner));
  return statements;
}

/** As `parseStatements`, but without the plain calls and assignments, which are not even checked. */
export function skimStatements(scanner: Scanner): Statement[] {
  const statements: Statement[] = [];
  while (!isAtClose(scanner)) {
    const isSkipped = scanner.isKind('name') && !RULES.has(scanner.text) && scanner.skipPlainStatement();
    if (!isSkipped) statements.push(parseStatement(scanner));
  }
  return statements;
}

function isAtClose(scanner: Scanner): boolean {
  return scanner.isKind('end') || scanner.is('}') || scanner.isKind('region-end');
}

function parseStatement(scanner: Scanner): Statement {
  const { at, text } = scanner;
  if (scanner.isKind('region')) return parseRegion(scanner);
  if (text === '@' && !scanner.isBefore(/^\s*gadget(?![\w.])/)) return parseDirective(scanner, at);
  const rule = RULES.get(text);
  if (!rule) return parseApplication(scanner);
  if (!VERSION_2_KEYWORDS.has(text)) scanner.usesVersion3 = true;
  scanner.enter();
  const statement = rule(scanner, at);
  scanner.leave();
  return statement;
}

function parseRegion(scanner: Scanner): Statement {
  scanner.enter();
  const region = parseRegionHead(scanner);
  region.body = parseStatements(scanner);
  if (!scanner.isKind('region-end')) {
    const problem = `The region ${quote(region.name)} has no "// @end_gadget" in its block.`;
    throw new Fault(region.at, problem, 'qasm_syntax');
  }
  scanner.next();
  scanner.leave();
  region.end = scanner.passed;
  return region;
}

function parseBlock(scanner: Scanner): Statement[] {
  scanner.expect('{');
  const body = parseStatements(scanner);
  scanner.expect('}');
  return body;
}

function parseBody(scanner: Scanner): Statement[] {
  if (scanner.is('{')) {
    scanner.usesVersion3 = true;
    return parseBlock(scanner);
  }
  const statement = parseStatement(scanner);
  if (statement.kind === 'marker') statement.isBare = true;
  // An annotation belongs to the statement after it.
  if (statement.kind !== 'directive') return [statement];
  scanner.enter();
  const annotated = parseBody(scanner);
  scanner.leave();
  return [statement, ...annotated];
}

function parseCondition(scanner: Scanner): Expression {
  scanner.next();
  scanner.expect('(');
  const condition = parseExpression(scanner);
  scanner.expect(')');
  return condition;
}

function parseIf(scanner: Scanner, at: number): Statement {
  const condition = parseCondition(scanner);
  const body = parseBody(scanner);
  const otherwise = scanner.take('else') ? parseBody(scanner) : [];
  const isPlain = condition.kind === 'operator' && condition.operands[0]?.kind === 'name';
  if (!isPlain || otherwise.length > 0) scanner.usesVersion3 = true;
  return { kind: 'if', at, end: scanner.passed, condition, body, otherwise };
}

/** A switch is read as a chain of branches. */
function parseSwitch(scanner: Scanner, at: number): Statement {
  const subject = parseCondition(scanner);
  const cases: { items: Expression[]; body: Statement[] }[] = [];
  scanner.expect('{');
  while (scanner.take('case')) {
    scanner.enter();
    cases.push({ items: scanner.list('{', () => parseExpression(scanner)), body: parseBlock(scanner) });
  }
  const fallback = scanner.take('default') ? parseBlock(scanner) : [];
  scanner.expect('}');
  scanner.leave(cases.length);
  const span = { at, end: scanner.passed };
  const chain = cases.reduceRight((otherwise, { items, body }): Statement[] => {
    const condition: Expression = {
      kind: 'operator',
      ...span,
      operator: 'in',
      operands: [subject, ...items],
    };
    return [{ kind: 'if', ...span, condition, body, otherwise }];
  }, fallback);
  return { kind: 'block', ...span, body: chain };
}

function parseFor(scanner: Scanner, at: number): Statement {
  scanner.next();
  const type = TYPES.has(scanner.text) ? parseType(scanner) : undefined;
  const name = scanner.name();
  scanner.expect('in');
  const isRange = scanner.take('[');
  const values = isRange ? parseRange(scanner) : parseExpression(scanner);
  if (isRange && values.kind !== 'range')
    throw scanner.unexpected('a range such as [0:3] or a set such as {0, 3}');
  if (isRange) scanner.expect(']');
  const body = parseBody(scanner);
  return { kind: 'for', at, end: scanner.passed, name, type, values, body };
}

function parseWhile(scanner: Scanner, at: number): Statement {
  const condition = parseCondition(scanner);
  const body = parseBody(scanner);
  return { kind: 'while', at, end: scanner.passed, condition, body };
}

function parseBox(scanner: Scanner, at: number): Statement {
  const kind = scanner.take('box') ? 'box' : 'block';
  skipDuration(scanner);
  const body = parseBlock(scanner);
  return { kind, at, end: scanner.passed, body };
}

function parseInstruction(scanner: Scanner, at: number): Statement {
  const kind = scanner.next() as 'reset' | 'barrier' | 'delay';
  if (kind === 'delay') skipDuration(scanner);
  const operands =
    kind === 'reset' ? [parseOperand(scanner)] : scanner.list(';', () => parseOperand(scanner));
  if (operands.length === 0) scanner.usesVersion3 = true;
  return { kind, at, end: finish(scanner), operands };
}

function parseMeasure(scanner: Scanner, at: number): Statement {
  scanner.next();
  const operand = parseOperand(scanner);
  const value: Expression = { kind: 'measure', at, end: scanner.passed, operand };
  if (!scanner.take('->')) {
    scanner.usesVersion3 = true;
    return { kind: 'evaluate', at, end: finish(scanner), value };
  }
  const target = parseOperand(scanner);
  return { kind: 'assign', at, end: finish(scanner), target, value };
}

function parseJump(scanner: Scanner, at: number): Statement {
  const kind = scanner.next() as 'break' | 'continue' | 'end' | 'return';
  if (kind !== 'return') return { kind, at, end: finish(scanner) };
  const value = scanner.is(';') ? undefined : parseExpression(scanner);
  return { kind, at, end: finish(scanner), value };
}

function parseAlias(scanner: Scanner, at: number): Statement {
  scanner.next();
  const name = scanner.name();
  scanner.expect('=');
  const value = parseExpression(scanner);
  return { kind: 'alias', at, end: finish(scanner), name, value };
}

function parseInclude(scanner: Scanner, at: number): Statement {
  scanner.next();
  const file = scanner.string();
  return { kind: 'include', at, end: finish(scanner), file };
}

function parseDirective(scanner: Scanner, at: number): Statement {
  if (scanner.take('defcal')) {
    const name = scanner.text;
    scanner.skipBraces();
    return { kind: 'defcal', at, end: scanner.passed, name };
  }
  if (scanner.take('cal')) scanner.skipBraces();
  else if (scanner.take('defcalgrammar')) {
    scanner.string();
    finish(scanner);
  } else if (scanner.is('#') && !scanner.isBefore(/^\s*pragma\b/)) {
    throw scanner.unexpected('a statement (comments start with //)');
  } else scanner.skipLine();
  return { kind: 'directive', at, end: scanner.passed };
}

function skipDuration(scanner: Scanner): void {
  if (!scanner.take('[')) return;
  parseExpression(scanner);
  scanner.expect(']');
}

function finish(scanner: Scanner): number {
  scanner.expect(';');
  return scanner.passed;
}
