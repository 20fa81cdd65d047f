import { distance } from 'fastest-levenshtein'

/** A hint for an unknown name: the nearest known name, or else a list of them all. */
export function suggest(unknown: string, known: readonly string[]): string {
  const gap = (name: string) => distance(unknown.toLowerCase(), name.toLowerCase())
  const [nearest] = known.toSorted((a, b) => gap(a) - gap(b))
  const near = nearest !== undefined && gap(nearest) <= Math.max(2, nearest.length / 3)
  return near ? `did you mean "${nearest}"?` : `the choices are ${known.join(', ')}`
}
