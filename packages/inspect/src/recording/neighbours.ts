// What the files round a recording suggest: one file a sweep, or more locations.
import { existsSync, readdirSync } from 'node:fs'
import { basename, dirname, extname, join, sep } from 'node:path'
import { inCountingOrder } from '../numbers.ts'

/** The file's name and the folders just above it. */
const NEAR_SEGMENTS = 3
const NUMBER = String.raw`[+-]?\d+(?:[.p]\d+)?`
const after = (words: string, number: string) => `(?<=(?<![a-z])(?:${words})[_ ]?)${number}`
const SINGLE = /(?<![A-Za-z])((?:[TtRr][Xx])?_?)[VH](?![A-Za-z])/
/** A token in a name, and what stands for it in a pattern. */
const TOKENS: [RegExp, string][] = [
  [/(?<![A-Za-z])(?:[VH]{2}|[vh]{2})(?![A-Za-z])/, '{txPol}{rxPol}'],
  [/(?<![A-Za-z])([Rr][Xx]_?)[VH](?![A-Za-z])/, '$1{rxPol}'],
  [SINGLE, '$1{txPol}'],
  [new RegExp(after('el|elev|elevation|tilt', NUMBER), 'i'), '{elevation}'],
  [
    new RegExp(
      `${after('az|azi|azimuth|angle|phi', NUMBER)}|(?<![\\d.])(?:(?<![a-z\\d])-)?\\d+(?:[.p]\\d+)?(?=_?deg)`,
      'i',
    ),
    '{azimuth}',
  ],
  [new RegExp(after('ant|antenna|elem|element', '\\d+'), 'i'), '{element}'],
  [new RegExp(after('snap|snapshot|rep|repeat', '\\d+'), 'i'), '{snapshot}'],
]
/** rx_15 is an angle among rx_0, rx_15 and rx_30, but rx_2 among rx_1 and rx_3 is a place. */
const RECEIVER = new RegExp(after('rx', NUMBER), 'i')

export function entriesOf(folder: string): string[] {
  try {
    return readdirSync(folder).filter((entry) => !entry.startsWith('.'))
  } catch {
    // A folder may be passable but not listable; then there is nothing to suggest.
    return []
  }
}

const withoutTokens = (name: string) =>
  [...TOKENS.map(([token]) => token), RECEIVER].reduce((text, token) => text.replace(token, '\0'), name)

/** The path with placeholders wherever another value there names a file too. */
export function sweepPattern(path: string): string {
  const segments = path.split(sep)
  const pattern = [...segments]
  for (let at = segments.length - 1; at >= Math.max(1, segments.length - NEAR_SEGMENTS); at--) {
    const segment = segments[at]
    if (withoutTokens(segment) === segment) continue
    const entries = entriesOf(segments.slice(0, at).join(sep) + sep)
    const valuesOf = (token: RegExp) =>
      entries
        .filter(
          (entry) =>
            entry.replace(token, '\0') === segment.replace(token, '\0') &&
            existsSync(segments.with(at, entry).join(sep)),
        )
        .map((entry) => token.exec(entry)?.[0])
    const areAngles = valuesOf(RECEIVER)
      .map(Number)
      .sort((a, b) => a - b)
      .every((value, index, all) => index === 0 || value - all[index - 1] > 1)
    for (const [token, placeholder] of areAngles ? [...TOKENS, [RECEIVER, '{azimuth}'] as const] : TOKENS) {
      const used = pattern.join().includes(placeholder.slice(placeholder.indexOf('{'), placeholder.indexOf('}') + 1))
      if (!used && valuesOf(token).length > 1) pattern[at] = pattern[at].replace(token, placeholder)
    }
  }
  return pattern.join(sep)
}

/** Tells the files that a pattern of `sweepPattern` stands for. */
export function patternForm(pattern: string): RegExp {
  const pieces = pattern.split(/(\{\w+\})/).map((piece, at) => {
    if (at % 2 === 0) return piece.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')
    return piece.endsWith('Pol}') ? '[VHvh]' : NUMBER
  })
  return new RegExp(`^${pieces.join('')}$`)
}

/** The files beside this one whose names differ from its own only in their numbers, itself included, in counting order. */
export function numberedLike(path: string): string[] {
  const form = (name: string) => basename(name, extname(name)).replace(/\d+/g, '0') + extname(name)
  const alike = entriesOf(dirname(path)).filter((entry) => form(entry) === form(path))
  return [...new Set([basename(path), ...alike])].sort(inCountingOrder).map((name) => join(dirname(path), name))
}
