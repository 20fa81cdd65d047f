import { settingsOf } from '@polarstream/core'
import { FIGURES } from './figure-table.ts'
import { jsonText } from './json-text.ts'
import type { ResultSet } from './result-set.ts'
import { notesOf, problemOf } from './verdict.ts'

export function analysisJson({ campaign, analysis, locations, inputs, warnings }: ResultSet): string {
  const withStatus = (status: string) => locations.filter((location) => location.status === status).length
  const ofLocations = locations.flatMap((location) => {
    const { take, findings } = location.result
    // An optional figure that the campaign does not ask for is no cause for a warning. locations.csv gives the reason.
    const reasons = FIGURES.map((figure) => figure.whyEmpty?.(location.result))
    const notes = notesOf(location).filter((note) => !reasons.includes(note))
    const remarks = [problemOf(location) ?? [], findings.map(({ message }) => message), notes].flat()
    return remarks.map((remark) => `${take.location}: ${remark}`)
  })
  return jsonText({
    campaign,
    analysis: analysis.name,
    softwareVersion: analysis.softwareVersion,
    simulated: locations.some(({ result }) => result.take.simulated),
    settings: settingsOf(analysis),
    locations: {
      counted: locations.filter(({ counted }) => counted).length,
      ...Object.fromEntries(
        ['complete', 'partial', 'failed', 'excluded'].map((status) => [status, withStatus(status)]),
      ),
    },
    inputs,
    warnings: [...warnings, ...ofLocations],
  })
}
