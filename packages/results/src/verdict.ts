import type { AreaView, Finding } from '@polarstream/schemas'
import { figureNotes } from '@polarstream/statistics'
import { figureValue } from './figure.ts'
import { FIGURES } from './figure-table.ts'
import type { StandingLocation } from './result-set.ts'
import { summaryOf } from './result-summary.ts'

/** Whether the crew has to act on a finding. Otherwise the recording is fine, and only its figures need care. */
export const concernsMeasurement = (finding: Finding): boolean => finding.kind !== 'figures'

/** Whether the antennas' leakage could explain the fitted b of a view. */
export const mayBeLeakage = (view: AreaView | null | undefined): boolean => typeof view?.leakageXpdDb === 'number'

/** Why a location is not complete; null if it is. */
export function problemOf({ result, status, excludedReason }: StandingLocation): string | null {
  if (status === 'complete') return null
  const reason = status === 'excluded' ? excludedReason : result.problem
  return reason ? `${status}: ${reason}` : status
}

/** What there is to know about a stop, in plain words, with the findings that are `wanted`; `good` if there is nothing. */
export function verdictOf(location: StandingLocation, wanted: (finding: Finding) => boolean = () => true): string {
  const remarks = [
    problemOf(location) ?? [],
    location.result.findings.filter(wanted).map(({ message }) => message),
  ].flat()
  return remarks.map((remark, i) => (i < remarks.length - 1 ? remark.replace(/\.$/, '') : remark)).join('; ') || 'good'
}

/** The verdict in a word or two, for filtering, colouring and counting. */
export function gradeOf({ status, result }: StandingLocation): string {
  if (status === 'failed' || status === 'excluded') return status
  if (status === 'partial' || result.findings.some(concernsMeasurement)) return 'in doubt'
  return result.findings.length > 0 ? 'use with care' : 'good'
}

/** Remarks that do not indicate a fault: the agent's, the estimator's, and why figures are empty. */
export function notesOf({ result }: Pick<StandingLocation, 'result'>): string[] {
  const summary = summaryOf(result)
  if (summary) return summary.notes
  const { take, paths, notes, status } = result
  // A failed location has no figures at all, and its verdict says why.
  const empty = status === 'failed' ? [] : FIGURES.filter((figure) => figureValue(figure, result) === null)
  const reasons = empty.flatMap((figure) => figure.whyEmpty?.(result) ?? [])
  return [...new Set([...take.notes, ...notes, ...figureNotes(take, paths), ...reasons])]
}
