// A circle and a gimbal go from vans through Kafka and through a replay, and give the files of `analyze`.
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { scratchFolders } from '../support/cli.ts'
import { Installation } from '../support/installation.ts'
import { startKafka, type TestKafka } from '../support/stack.ts'
import { analyzed, assertSameResults, simulateInto } from '../support/stored-campaign.ts'

const REFINED = ['--set', 'estimator=refined']
const scratch = scratchFolders(afterAll)
let kafka: TestKafka
let site: Installation

beforeAll(async () => {
  kafka = await startKafka()
  site = await Installation.open(kafka)
  await site.service('all').healthy()
})
afterAll(async () => {
  await site?.close()
  await kafka?.remove()
})

async function succeeds(...args: string[]): Promise<void> {
  const { code, stderr } = await site.cli(...args)
  expect(code, stderr).toBe(0)
}

async function exported(...args: string[]): Promise<string> {
  const out = scratch()
  await succeeds('export', ...args, '--out', out)
  return out
}

describe.each([
  // The circle's scene moves, so its sweeps have modes.
  { sounder: 'circle', vanFlags: [], from: 'sweeps', options: { errors: { pathPhaseJitterRad: 0.3 } } },
  { sounder: 'gimbal', vanFlags: ['--reduce'], from: 'raw', options: { azimuths: 18, snapshots: 1 } },
] as const)('a $sounder', ({ sounder, vanFlags, from, options }) => {
  let folder: string
  beforeAll(async () => {
    folder = await simulateInto(scratch(), { campaign: sounder, sounder, locations: 1, clusters: 3, ...options })
    await succeeds('agent', folder, '--state', `${scratch()}/state.json`, ...vanFlags)
  })

  test('equals analyze, live', async () => assertSameResults(await exported(sounder), await analyzed(folder)))

  test(`equals analyze in a replay from ${from} with the refined estimator`, async () => {
    await succeeds('replay', sounder, '--analysis', 'again', '--from', from, ...REFINED)
    assertSameResults(await exported(sounder, '--analysis', 'again'), await analyzed(folder, ...REFINED))
  })
})
