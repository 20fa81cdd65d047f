// Simulated campaigns as files and as messages, and the comparison of `export` with `analyze`.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { takeMessages } from '@polarstream/agent'
import { Aggregator } from '@polarstream/aggregator'
import type { WholeMessage } from '@polarstream/bus'
import { loadCampaign, openLocation } from '@polarstream/campaign'
import { LIVE_ANALYSIS } from '@polarstream/core'
import { encodeMessage } from '@polarstream/schemas/codec'
import { type SimulationOptions, simulatedCampaign } from '@polarstream/simulator'
import { writeCampaign } from '@polarstream/simulator/files'
import { readJson, runCli } from './cli.ts'
import type { Installation } from './installation.ts'
import { until } from './until.ts'

/** 16 sweeps of 4 snapshots: 65 messages and half a megabyte a location. */
const SMALL = { locations: 6, azimuths: 8, snapshots: 4, taps: 64 }

/** Writes a campaign into `folder`, and returns that. */
export async function simulateInto(folder: string, options: SimulationOptions): Promise<string> {
  await writeCampaign(folder, simulatedCampaign({ ...SMALL, ...options }), () => {})
  return folder
}

/** What an agent sends for each location of a campaign folder. */
export async function messagesOf(folder: string, reduce = false): Promise<WholeMessage[][]> {
  const all = []
  for (const location of (await loadCampaign(folder)).locations) {
    const source = await openLocation(location)
    const messages = []
    for await (const message of takeMessages(source, { reduce })) messages.push(message)
    await source.close()
    all.push(messages)
  }
  return all
}

/** The results of `analyze`, in a folder beside the data. */
export async function analyzed(folder: string, ...args: string[]): Promise<string> {
  const out = join(folder, `analyzed${args.join('')}`)
  const { code, stderr } = await runCli(['analyze', folder, '--out', out, '--workers', '1', ...args])
  assert.notEqual(code, 1, stderr)
  return out
}

/** Byte for byte, but for the name of the analysis and the inputs. */
export function assertSameResults(exported: string, expected: string): void {
  const text = (folder: string, name: string) => readFileSync(join(folder, name), 'utf8')
  assert.ok(text(expected, 'paths.csv').split('\n').length > 3, 'there must be paths to compare')
  for (const name of ['locations.csv', 'paths.csv']) assert.equal(text(exported, name), text(expected, name), name)
  for (const name of ['areas.json', 'analysis.json']) {
    const [ours, theirs] = [exported, expected].map((folder) => ({ ...readJson(folder, name), analysis: 0, inputs: 0 }))
    assert.deepEqual(ours, theirs, name)
  }
}

/** Waits until the last result of each area in the topic is the one that its locations give, with intervals. */
export async function awaitAreas(installation: Installation, campaign: string, name = LIVE_ANALYSIS): Promise<void> {
  const aggregator = new Aggregator()
  for (const body of await installation.stored('LocationResult')) {
    if (body.take.campaign === campaign) aggregator.accept({ type: 'LocationResult', body })
  }
  const expected = aggregator.resultSet(campaign, name)?.areas ?? []
  assert.ok(expected.length > 0, 'there must be areas to compare')
  await until(`the areas of ${campaign} are right`, async () => {
    const stored = (await installation.stored('AreaResult')).filter(
      (area) => area.campaign === campaign && area.analysis.name === name,
    )
    return expected.every((body) => {
      const last = stored.findLast(({ area }) => area === body.area)
      return (
        last && encodeMessage({ type: 'AreaResult', body: last }).equals(encodeMessage({ type: 'AreaResult', body }))
      )
    })
  })
}
