// What the files round a recording suggest: one file a sweep, or more locations.
import { existsSync, readdirSync } from 'node:fs'
import { basename, dirname, join, sep } from 'node:path'

/** The file's name and the folders just above it. */
const NEAR_SEGMENTS = 3
const PAIR = /(?<![A-Za-z])[VH]{2}(?![A-Za-z])/
const SINGLE = /(?<![A-Za-z])((?:[TtRr][Xx])?_?)[VH](?![A-Za-z])/
const ANGLE = /(?<=(?<![a-z])(?:az|azi|azimuth|angle|phi|rx)[_ ]?)-?\d+(?:[.p]\d+)?|(?<![\d.])\d+(?:[.p]\d+)?(?=_?deg)/i

function entriesOf(folder: string): string[] {
  try {
    return readdirSync(folder)
  } catch {
    // A folder may be passable but not listable; then there is nothing to suggest.
    return []
  }
}

/** The path with {txPol}, {rxPol} or {azimuth} wherever another value there names a file too. */
export function sweepPattern(path: string): string {
  const segments = path.split(sep)
  const pattern = [...segments]
  for (let at = segments.length - 1; at >= Math.max(1, segments.length - NEAR_SEGMENTS); at--) {
    const segment = segments[at]
    const others = entriesOf(segments.slice(0, at).join(sep) + sep).filter((entry) => entry !== segment)
    const attempt = (token: RegExp, placeholder: string) => {
      const varies = (entry: string) =>
        entry.replace(token, '\0') === segment.replace(token, '\0') && existsSync(segments.with(at, entry).join(sep))
      const used = pattern.join().includes(placeholder.slice(placeholder.indexOf('{'), placeholder.indexOf('}')))
      if (!used && others.some(varies)) pattern[at] = pattern[at].replace(token, placeholder)
    }
    attempt(PAIR, '{txPol}{rxPol}')
    attempt(SINGLE, /rx/i.test(SINGLE.exec(segment)?.[1] ?? '') ? '$1{rxPol}' : '$1{txPol}')
    attempt(ANGLE, '{azimuth}')
  }
  return pattern.join(sep)
}

/** The files beside this one whose names differ from its own only in their numbers, itself included, in counting order. */
export function numberedLike(path: string): string[] {
  const form = (name: string) => name.replace(/\d+(?=.*\.)/g, '0')
  const alike = entriesOf(dirname(path)).filter((entry) => form(entry) === form(basename(path)))
  const names = [...new Set([basename(path), ...alike])].sort(new Intl.Collator('en', { numeric: true }).compare)
  return names.map((name) => join(dirname(path), name))
}
