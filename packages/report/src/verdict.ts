import { concernsMeasurement, type StandingLocation } from '@polarstream/results'

/**
 * "Check" is about the measurement, and asks the crew to act. "Use with care" is about the figures alone. It can apply
 * to most of a campaign, so it comes after the few locations that are left out.
 */
export const URGENT_FIRST = ['Failed', 'Partial', 'Check', 'Excluded', 'Use with care', 'Good'] as const

export interface Verdict {
  word: (typeof URGENT_FIRST)[number]
  /** The class that colours it. */
  tone: 'good' | 'care' | 'check' | 'bad' | 'idle'
  reasons: string[]
}

const LOOKS = {
  partial: { word: 'Partial', tone: 'check' },
  failed: { word: 'Failed', tone: 'bad' },
  excluded: { word: 'Excluded', tone: 'idle' },
} as const

/** The verdict of locations.csv, split into one word to read at a glance and its reasons. */
export function verdictFor({ status, excludedReason, result: { problem, findings } }: StandingLocation): Verdict {
  const ofStop = findings.filter(concernsMeasurement).map(({ message }) => message)
  const ofFigures = findings.filter((finding) => !concernsMeasurement(finding)).map(({ message }) => message)
  if (status === 'complete' && ofStop.length === 0) {
    return ofFigures.length > 0
      ? { word: 'Use with care', tone: 'care', reasons: ofFigures }
      : { word: 'Good', tone: 'good', reasons: [] }
  }
  const found = [...ofStop, ...ofFigures.map((message) => `About the figures: ${message}`)]
  if (status === 'complete') return { word: 'Check', tone: 'check', reasons: found }
  const unsaid = problem && !found.some((message) => message.includes(problem)) ? problem : null
  return {
    ...LOOKS[status],
    reasons: [excludedReason, unsaid, ...found].filter((reason): reason is string => Boolean(reason)),
  }
}

/** 0 is the most urgent. */
export const urgencyOf = (location: StandingLocation): number => URGENT_FIRST.indexOf(verdictFor(location).word)

const HEADLINES: Record<Verdict['word'], string> = {
  Good: '✓ Good',
  'Use with care': '✓ Good stop, figures need care',
  Check: '! Check, or measure again',
  Partial: '! Partial',
  Failed: '✕ Failed',
  Excluded: '– Excluded',
}

/** For large type, on a van's card and on a location's page. */
export const headlineOf = ({ word }: Verdict): string => HEADLINES[word]

const COUNTED_AS: Record<Verdict['word'], string> = {
  Good: 'good',
  'Use with care': 'to use with care',
  Check: 'to check',
  Partial: 'partial',
  Failed: 'failed',
  Excluded: 'excluded',
}

/** Such as "38 good, 2 to check, 1 failed". */
export function verdictCounts(locations: StandingLocation[]): string {
  const counts = new Map<string, number>()
  for (const { word } of locations.map(verdictFor)) counts.set(word, (counts.get(word) ?? 0) + 1)
  return Object.entries(COUNTED_AS)
    .flatMap(([word, text]) => (counts.has(word) ? `${counts.get(word)} ${text}` : []))
    .join(', ')
}
