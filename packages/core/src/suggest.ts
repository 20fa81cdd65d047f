import { distance } from 'fastest-levenshtein'

/** The mend for an unknown name: the known one that it is nearest to, or else all of them. */
export function suggest(unknown: string, known: readonly string[]): string {
  const gap = (name: string) => distance(unknown.toLowerCase(), name.toLowerCase())
  const [nearest] = known.toSorted((a, b) => gap(a) - gap(b))
  const near = nearest !== undefined && gap(nearest) <= Math.max(2, nearest.length / 3)
  return near ? `did you mean "${nearest}"?` : `the choices are ${known.join(', ')}`
}
