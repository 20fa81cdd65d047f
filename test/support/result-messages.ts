// Simulated takes through the real stages, in this process, for tests of what displays the results.
import { Aggregator } from '@polarstream/aggregator'
import {
  DirectRunner,
  LIVE_ANALYSIS,
  type ResultMessage,
  resolveSettings,
  type Settings,
  type TakeSource,
} from '@polarstream/core'
import { defineAnalysis } from '@polarstream/core/node'
import { reduceSweep } from '@polarstream/kernel'
import { pathExtractionStage } from '@polarstream/path-extraction'
import type { ResultSet } from '@polarstream/results'
import type { LocationResult, Take } from '@polarstream/schemas'
import { type SimulationOptions, simulatedCampaign, simulateTake } from '@polarstream/simulator'

export function smallTakes(
  options: SimulationOptions,
  change: (index: number) => Partial<Take> = () => ({}),
): TakeSource[] {
  return simulatedCampaign({ taps: 128, snapshots: 2, azimuths: 12, clusters: 6, ...options }).map(
    (location, index) => {
      const source = simulateTake(location)
      return { ...source, take: { ...source.take, ...change(index) } }
    },
  )
}

/** The progress and the results of the takes, one take after the other. */
export async function extracted(
  sources: TakeSource[],
  settings: Partial<Settings> = {},
  analysis = LIVE_ANALYSIS,
): Promise<ResultMessage[]> {
  const messages: ResultMessage[] = []
  const runner = new DirectRunner(pathExtractionStage(defineAnalysis(analysis, resolveSettings(settings))), {
    forward: (message) => void messages.push(message as ResultMessage),
    refuse(reason) {
      throw new Error(reason)
    },
  })
  for (const { take, sweeps } of sources) {
    await runner.push({ type: 'Take', body: take })
    for (const sweep of sweeps) await runner.push({ type: 'Sweep', body: await reduceSweep(take, sweep) })
    await runner.settle()
  }
  return messages
}

export const resultsIn = (messages: ResultMessage[]): LocationResult[] =>
  messages.flatMap((message) => (message.type === 'LocationResult' ? message.body : []))

function aggregatorOf(messages: ResultMessage[]): Aggregator {
  const aggregator = new Aggregator()
  for (const message of messages)
    if (message.type === 'LocationResult' || message.type === 'Exclusion') aggregator.accept(message)
  return aggregator
}

export function withAreas(messages: ResultMessage[]): ResultMessage[] {
  const areas = aggregatorOf(messages).changedAreas({ intervals: true })
  return [...messages, ...areas.map((body): ResultMessage => ({ type: 'AreaResult', body }))]
}

export function resultSetOf(messages: ResultMessage[]): ResultSet {
  const [{ take, analysis }] = resultsIn(messages)
  return aggregatorOf(messages).resultSet(take.campaign, analysis.name) as ResultSet
}

/** `count` locations made of the given few, for tests of size. */
export function multiplied(results: LocationResult[], count: number, areas: number): ResultMessage[] {
  return Array.from({ length: count }, (_, at) => {
    const result = results[at % results.length]
    const place = {
      location: `L${at + 1}`,
      area: `area-${at % areas}`,
      latDeg: 35 + (at % 71) / 1e3,
      lonDeg: 139 + (at % 73) / 1e3,
    }
    return { type: 'LocationResult', body: { ...result, take: { ...result.take, ...place } } }
  })
}
