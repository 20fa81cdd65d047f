import { settingsOf } from '@polarstream/core'
import { jsonText } from './json-text.ts'
import type { ResultSet } from './result-set.ts'
import { notesOf, problemOf } from './verdict.ts'

export function analysisJson({ campaign, analysis, locations, inputs, warnings }: ResultSet): string {
  const withStatus = (status: string) => locations.filter((location) => location.status === status).length
  const ofLocations = locations.flatMap((location) => {
    const { take, findings } = location.result
    const remarks = [problemOf(location) ?? [], findings.map(({ message }) => message), notesOf(location)].flat()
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
