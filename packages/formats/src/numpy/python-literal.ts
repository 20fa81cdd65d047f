import { LIMITS } from '../limits.ts'

export type Literal = string | number | boolean | null | Literal[] | Map<Literal, Literal>

const CLOSERS: Readonly<Record<string, string>> = { '(': ')', '[': ']', '{': '}' }
const WORDS = new Map<string, Literal>([
  ['True', true],
  ['False', false],
  ['None', null],
])

/** The part of Python's literal syntax that .npy headers use, with Python 2's `u'a'` and `3L`. Throws a SyntaxError. */
export function parsePythonLiteral(text: string): Literal {
  const tokens = text.match(/[ub]?'[^']*'|[ub]?"[^"]*"|-?\w+|[^\s\0]/g) ?? []
  let next = 0

  function expect(token: string): void {
    if (tokens[next++] !== token) throw new SyntaxError(`"${token}" is missing`)
  }

  function value(depth: number): Literal {
    const token = tokens[next++] ?? ''
    if (/^-?\d+L?$/.test(token)) return Number.parseInt(token, 10)
    if (/^[ub]?['"]./s.test(token)) return token.replace(/^[ub]/, '').slice(1, -1)
    if (WORDS.has(token)) return WORDS.get(token) as Literal
    if (!Object.hasOwn(CLOSERS, token) || depth > LIMITS.nesting) throw new SyntaxError('a value is missing')
    const items: Literal[] = []
    const pairs = new Map<Literal, Literal>()
    while (tokens[next] !== CLOSERS[token]) {
      const item = value(depth + 1)
      if (token === '{') {
        expect(':')
        pairs.set(item, value(depth + 1))
      } else items.push(item)
      if (tokens[next] !== CLOSERS[token]) expect(',')
    }
    next++
    return token === '{' ? pairs : items
  }

  const result = value(0)
  if (next < tokens.length) throw new SyntaxError('something follows its end')
  return result
}
