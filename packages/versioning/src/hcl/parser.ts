// HashiCorp's parser has checked the syntax by now, but hands expressions over as text, and the tree
// that it offers for them drops object keys and takes milliseconds for each.
import { isRecord } from '@cadastre/ground';
import { apply, ITEM, loop, objectOf, value, type Expr } from './expression';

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

const QUOTED_PIECE = /[^$%"\\]+|\$\$\{|%%\{|[$%]\{~?|\\u\w{4}|\\.|[\s\S]/y;
const PLAIN_PIECE = /[^$%]+|\$\$\{|%%\{|[$%]\{~?|[\s\S]/y;
const DIRECTIVE = /\s*(?:if|for|else|endif|endfor)\b/y;

function unescaped(piece: string): string {
  if (piece.length === 6) return String.fromCharCode(parseInt(piece.slice(2), 16));
  return ESCAPES[piece.slice(1)] ?? piece.slice(1);
}

/** A lone `${...}` keeps its type, but a directive always gives text. */
function joined(parts: Expr[], asText: boolean): Expr {
  const [first = value('')] = parts;
  return parts.length > 1 || (asText && first.is !== 'value') ? apply('template', ...parts) : first;
}

class Parser {
  private at = 0;
  /** Inside braces a line break ends a value; inside brackets and parentheses it is blank. */
  private linesMatter = false;
  private ahead = { at: -1, blank: '', token: '' };

  constructor(private readonly text: string) {}

  private match(pattern: RegExp, from: number): string {
    pattern.lastIndex = from;
    return pattern.exec(this.text)?.[0] ?? '';
  }

  private peek(): string {
    if (this.ahead.at !== this.at) {
      const blank = this.match(BLANK, this.at);
      this.ahead = { at: this.at, blank, token: this.match(TOKEN, this.at + blank.length) };
    }
    return this.linesMatter && this.ahead.blank.includes('\n') ? '\n' : this.ahead.token;
  }

  private next(): string {
    const token = this.peek();
    if (token === '') throw new SyntaxError(`unfinished expression: ${this.text.slice(0, 80)}`);
    this.at += this.ahead.blank.length + (token === '\n' ? 0 : token.length);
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
    return joined(this.templateParts(quoted).parts, false);
  }

  /** `closer` is the `else`, `endif` or `endfor` that ended them. */
  private templateParts(quoted: boolean): { parts: Expr[]; closer?: string } {
    const parts: Expr[] = [];
    let literal = '';
    while (this.at < this.text.length) {
      const piece = this.match(quoted ? QUOTED_PIECE : PLAIN_PIECE, this.at);
      this.at += piece.length;
      if (quoted && piece === '"') break;
      // hcl2json hands an escaped `%%{` over as `%{`, so only a keyword makes a directive.
      const opens = piece.startsWith('${') || (piece.startsWith('%{') && this.match(DIRECTIVE, this.at));
      if (!opens) {
        literal += /^(\$\$|%%)\{/.test(piece) ? piece.slice(1) : quoted && piece[0] === '\\' ? unescaped(piece) : piece;
        continue;
      }
      if (piece.endsWith('~')) literal = literal.replace(/[^\S\n]*\n?$/, '');
      if (literal) parts.push(value(literal));
      literal = '';
      const part = this.within(false, () => (piece[0] === '$' ? this.closedBy('}') : this.directive(quoted)));
      if (typeof part === 'string') return { parts, closer: part };
      parts.push(part);
    }
    if (literal) parts.push(value(literal));
    return { parts };
  }

  private directive(quoted: boolean): Expr | string {
    const keyword = this.next();
    if (keyword === 'if') {
      const condition = this.closedBy('}');
      const { parts, closer } = this.templateParts(quoted);
      const otherwise = closer === 'else' ? this.templateParts(quoted).parts : [];
      return apply('?', condition, joined(parts, true), joined(otherwise, true));
    }
    if (keyword === 'for') {
      const names = this.loopNames();
      const source = this.closedBy('}');
      const item = joined(this.templateParts(quoted).parts, true);
      return apply('join()', value(''), loop({ names, source, item }));
    }
    this.close('}');
    return keyword;
  }

  private close(closer: string): void {
    // A `~` strips blanks as far as the next line break, and no further.
    const strips = this.accept('~');
    if (this.next() !== closer) throw new SyntaxError(`expected ${closer} in ${this.text.slice(0, 80)}`);
    if (strips) this.at += this.match(/[^\S\n]*\n?/y, this.at).length;
  }

  private closedBy(closer: string): Expr {
    const inner = this.expression();
    this.close(closer);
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
    return this.steps(this.primary(), false);
  }

  /** Attributes, indexes and splats. `[*]` takes all the steps after it, and the older `.*` only those with a dot. */
  private steps(start: Expr, dotsOnly: boolean): Expr {
    for (let result = start; ;) {
      const on = result;
      if (this.accept('.')) {
        if (this.accept('*')) result = apply('splat', on, this.steps(ITEM, true));
        // `a.0.1` reaches here as the number 0.1.
        else
          for (const step of this.next().split('.'))
            result = apply('get', result, value(/^\d+$/.test(step) ? Number(step) : step));
      } else if (!dotsOnly && this.accept('[')) {
        const key = this.within(false, () => (this.accept('*') ? void this.next() : this.closedBy(']')));
        result = key ? apply('get', on, key) : apply('splat', on, this.steps(ITEM, false));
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

  private loopNames(): [key: string, item: string] {
    const first = this.next();
    const names: [string, string] = this.accept(',') ? [first, this.next()] : ['', first];
    this.next();
    return names;
  }

  private comprehension(closer: string): Expr {
    const names = this.loopNames();
    const source = this.expression();
    this.next();
    const first = this.expression();
    const [key, item] = this.accept('=>') ? [first, this.expression()] : [undefined, first];
    const grouped = this.accept('...');
    const condition = this.accept('if') ? this.expression() : undefined;
    this.close(closer);
    return loop({ names, source, key, item, grouped, condition });
  }

  private object(): Expr {
    const entries: [Expr, Expr][] = [];
    while (!this.accept('}')) {
      if (this.accept(',', '\n')) continue;
      const bare = this.peek() !== '(';
      const key = this.expression();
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
        this.accept('for') ? this.comprehension(']') : apply('tuple', ...this.list(']')),
      );
    if (token === '{')
      return this.within(false, () =>
        this.accept('for') ? this.comprehension('}') : this.within(true, () => this.object()),
      );
    if (!/^[\p{L}_]/u.test(token)) throw new SyntaxError(`unexpected ${token} in ${this.text.slice(0, 80)}`);
    if (this.accept('(')) return this.within(false, () => apply(`${token}()`, ...this.list(')')));
    return KEYWORDS.get(token) ?? { is: 'name', name: token };
  }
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
