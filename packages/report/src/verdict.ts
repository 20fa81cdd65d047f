import type { StandingLocation } from '@polarstream/results'

export interface Verdict {
  word: 'Good' | 'Check' | 'Partial' | 'Failed' | 'Excluded'
  /** The class that colours it. */
  tone: 'good' | 'check' | 'bad' | 'idle'
  reasons: string[]
}

const LOOKS = {
  partial: { word: 'Partial', tone: 'check' },
  failed: { word: 'Failed', tone: 'bad' },
  excluded: { word: 'Excluded', tone: 'idle' },
} as const

/** The verdict of locations.csv, split into one word to read at a glance and its reasons. */
export function verdictFor({ status, excludedReason, result: { problem, findings } }: StandingLocation): Verdict {
  const found = findings.map(({ message }) => message)
  if (status === 'complete')
    return found.length > 0
      ? { word: 'Check', tone: 'check', reasons: found }
      : { word: 'Good', tone: 'good', reasons: [] }
  const unsaid = problem && !found.some((message) => message.includes(problem)) ? problem : null
  return {
    ...LOOKS[status],
    reasons: [excludedReason, unsaid, ...found].filter((reason): reason is string => Boolean(reason)),
  }
}

/** Such as "38 good, 2 to check, 1 failed". */
export function verdictCounts(locations: StandingLocation[]): string {
  const counts = { Good: 0, Check: 0, Partial: 0, Failed: 0, Excluded: 0 }
  for (const location of locations) counts[verdictFor(location).word]++
  return Object.entries(counts)
    .flatMap(([word, count]) => (count > 0 ? `${count} ${word === 'Check' ? 'to check' : word.toLowerCase()}` : []))
    .join(', ')
}
