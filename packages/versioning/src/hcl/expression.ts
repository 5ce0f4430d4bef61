import { compareText, isRecord } from '@cadastre/ground';

/**
 * An expression as a tree, so that comments, spacing, commas and redundant `${}` make no difference.
 * HashiCorp's parser has checked the syntax by now, but hands expressions over as text, and the tree
 * that it offers for them drops object keys and takes milliseconds for each.
 */
export type Expr =
  | { is: 'value'; value: string | number | boolean | null }
  | { is: 'name'; name: string }
  | { is: 'object'; entries: [key: Expr, value: Expr][] }
  /** `name` is an operator, a function, or one of `get`, `splat`, `tuple`, `template`, `directive`, `for-list` and `for-object`. */
  | { is: 'apply'; name: string; args: Expr[] };

const value = (of: string | number | boolean | null): Expr => ({ is: 'value', value: of });
const apply = (name: string, ...args: Expr[]): Expr => ({ is: 'apply', name, args });

const PRECEDENCE = [['||'], ['&&'], ['==', '!='], ['<', '>', '<=', '>='], ['+', '-'], ['*', '/', '%']];
const BLANK = /(?:\s|#[^\n]*|\/\/[^\n]*|\/\*[\s\S]*?\*\/)*/y;
const TOKEN =
  /<<-?[\w-]+\n|\d+(?:\.\d+)?(?:[eE][+-]?\d+)?|[\p{L}_][\p{L}\p{N}_-]*(?:::[\w-]+)*|&&|\|\||[=!<>]=|=>|\.\.\.|\S/uy;
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t' };
const KEYWORDS = new Map<string, Expr>([
  ['true', value(true)],
  ['false', value(false)],
  ['null', value(null)],
]);

class Parser {
  private at = 0;
  /** Inside braces a line break ends a value; inside brackets and parentheses it is blank. */
  private linesMatter = false;

  constructor(private readonly text: string) {}

  private match(pattern: RegExp, from: number): string {
    pattern.lastIndex = from;
    return pattern.exec(this.text)?.[0] ?? '';
  }

  private peek(): string {
    const blank = this.match(BLANK, this.at);
    return this.linesMatter && blank.includes('\n') ? '\n' : this.match(TOKEN, this.at + blank.length);
  }

  private next(): string {
    const token = this.peek();
    if (token === '') throw new SyntaxError(`unfinished expression: ${this.text.slice(0, 80)}`);
    this.at += this.match(BLANK, this.at).length + (token === '\n' ? 0 : token.length);
    return token;
  }

  private accept(...tokens: string[]): boolean {
    return tokens.includes(this.peek()) && Boolean(this.next());
  }

  private within<T>(linesMatter: boolean, read: () => T): T {
    const outer = this.linesMatter;
    this.linesMatter = linesMatter;
    const result = read();
    this.linesMatter = outer;
    return result;
  }

  /** Up to a closing quote or, for text that is unescaped already, to the end. */
  template(quoted: boolean): Expr {
    const parts: Expr[] = [];
    let literal = '';
    const flush = (): unknown => literal && parts.push(value(literal));
    while (this.at < this.text.length) {
      const piece = this.match(
        quoted ? /\$\$\{|%%\{|[$%]\{~?|\\u\w{4}|\\.|[\s\S]/y : /\$\$\{|%%\{|[$%]\{~?|[\s\S]/y,
        this.at,
      );
      this.at += piece.length;
      if (quoted && piece === '"') break;
      if (piece[1] === '{' && piece[0] !== '\\') {
        flush();
        literal = '';
        parts.push(this.within(false, () => (piece[0] === '$' ? this.closedBy('}') : this.directive())));
      } else if (piece.length === 6) literal += String.fromCharCode(parseInt(piece.slice(2), 16));
      else literal += piece.length > 1 ? (ESCAPES[piece.slice(1)] ?? piece.slice(1)) : piece;
    }
    flush();
    return parts.length > 1 ? apply('template', ...parts) : (parts[0] ?? value(''));
  }

  private directive(): Expr {
    const parts: Expr[] = [];
    while (!this.accept('}')) if (!this.accept('~', ',')) parts.push(this.expression());
    return apply('directive', ...parts);
  }

  private closedBy(closer: string): Expr {
    const inner = this.expression();
    this.accept('~');
    if (this.next() !== closer) throw new SyntaxError(`expected ${closer} in ${this.text.slice(0, 80)}`);
    return inner;
  }

  expression(): Expr {
    const condition = this.binary(0);
    if (!this.accept('?')) return condition;
    const then = this.expression();
    this.next();
    return apply('?', condition, then, this.expression());
  }

  private binary(level: number): Expr {
    const operators = PRECEDENCE[level];
    if (!operators) return this.unary();
    let left = this.binary(level + 1);
    while (operators.includes(this.peek())) left = apply(this.next(), left, this.binary(level + 1));
    return left;
  }

  private unary(): Expr {
    if (this.accept('!')) return apply('!', this.unary());
    if (this.accept('-')) {
      const operand = this.unary();
      return operand.is === 'value' && typeof operand.value === 'number'
        ? value(-operand.value)
        : apply('-', value(0), operand);
    }
    for (let result = this.primary(); ;) {
      if (this.accept('.')) {
        const steps = this.next().split('.');
        for (const step of steps)
          result =
            step === '*'
              ? apply('splat', result)
              : apply('get', result, value(/^\d+$/.test(step) ? Number(step) : step));
      } else if (this.accept('[')) {
        const on = result;
        result = this.within(false, () =>
          this.accept('*') ? (this.next(), apply('splat', on)) : apply('get', on, this.closedBy(']')),
        );
      } else return result;
    }
  }

  private list(closer: string): Expr[] {
    const items: Expr[] = [];
    while (!this.accept(closer)) {
      if (this.accept('...')) items.push(apply('expand'));
      else if (!this.accept(',')) items.push(this.expression());
    }
    return items;
  }

  private comprehension(name: string, closer: string): Expr {
    const parts: Expr[] = [];
    while (!this.accept('in')) if (!this.accept(',')) parts.push(value(this.next()));
    while (!this.accept(closer))
      parts.push([':', '=>', '...', 'if'].includes(this.peek()) ? apply(this.next()) : this.expression());
    return apply(name, ...parts);
  }

  private object(): Expr {
    const entries: [Expr, Expr][] = [];
    while (!this.accept('}')) {
      if (this.accept(',', '\n')) continue;
      const bare = this.peek() !== '(';
      const key = this.binary(0);
      this.next();
      entries.push([bare && key.is === 'name' ? value(key.name) : key, this.expression()]);
    }
    return objectOf(entries);
  }

  private heredoc(opening: string): Expr {
    const body = this.match(
      new RegExp(`(?:.*\\n)*?(?=[ \\t]*${opening.replace(/^<<-?|\n/g, '')}[ \\t]*(\\n|$))`, 'y'),
      this.at,
    );
    this.at += body.length;
    this.at += this.match(/[ \t]*[\w-]+/y, this.at).length;
    const indent =
      opening[2] === '-' ? Math.min(...(body.match(/^[ \t]*(?=\S)/gm) ?? ['']).map(({ length }) => length)) : 0;
    return new Parser(body.replace(new RegExp(`^[ \\t]{0,${indent}}`, 'gm'), '')).template(false);
  }

  private primary(): Expr {
    const token = this.next();
    if (token === '"') return this.template(true);
    if (token.startsWith('<<')) return this.heredoc(token);
    if (/^\d/.test(token)) return value(Number(token));
    if (token === '(') return this.within(false, () => this.closedBy(')'));
    if (token === '[')
      return this.within(false, () =>
        this.accept('for') ? this.comprehension('for-list', ']') : apply('tuple', ...this.list(']')),
      );
    if (token === '{')
      return this.within(false, () =>
        this.accept('for') ? this.comprehension('for-object', '}') : this.within(true, () => this.object()),
      );
    if (!/^[\p{L}_]/u.test(token)) throw new SyntaxError(`unexpected ${token} in ${this.text.slice(0, 80)}`);
    if (this.accept('(')) return this.within(false, () => apply(`${token}()`, ...this.list(')')));
    return KEYWORDS.get(token) ?? { is: 'name', name: token };
  }
}

/** The order of an object's keys means nothing. */
function objectOf(entries: [Expr, Expr][]): Expr {
  return { is: 'object', entries: entries.sort(([a], [b]) => compareText(JSON.stringify(a), JSON.stringify(b))) };
}

/** A value of the JSON form. Its strings are templates, except where `literal`. */
export function fromJson(json: unknown, literal = false): Expr {
  if (typeof json === 'string') return literal || !json.includes('{') ? value(json) : new Parser(json).template(false);
  if (Array.isArray(json)) return apply('tuple', ...json.map((item) => fromJson(item, literal)));
  if (isRecord(json))
    return objectOf(Object.entries(json).map(([key, item]) => [fromJson(key, literal), fromJson(item, literal)]));
  return value((json ?? null) as number | boolean | null);
}

/** A type or an address, which the JSON form and Terraform 0.11 write as a plain string. */
export function fromBare(json: unknown): Expr {
  return typeof json === 'string' && !json.startsWith('${') ? new Parser(json).expression() : fromJson(json);
}

export function sameExpr(a: Expr | undefined, b: Expr | undefined): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

export function argsOf(expr: Expr | undefined, name: string): Expr[] | undefined {
  return expr?.is === 'apply' && expr.name === name ? expr.args : undefined;
}

/** The expression and all that is in it. */
export function* walk(expr: Expr): Iterable<Expr> {
  yield expr;
  for (const child of expr.is === 'apply' ? expr.args : expr.is === 'object' ? expr.entries.flat() : [])
    yield* walk(child);
}

/** The `x` of `var.x`, for the root `var`. */
export function referenceTo(root: string, expr: Expr): string | undefined {
  const [on, key] = argsOf(expr, 'get') ?? [];
  return on?.is === 'name' && on.name === root && key?.is === 'value' ? String(key.value) : undefined;
}
