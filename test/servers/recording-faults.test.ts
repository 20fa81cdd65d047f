import { afterAll, beforeAll, expect, test } from 'vitest'
import { readCsv, scratchFolders } from '../support/cli.ts'
import { Installation } from '../support/installation.ts'
import { startKafka, type TestKafka } from '../support/stack.ts'
import { analyzed, assertSameResults, messagesOf, simulateInto } from '../support/stored-campaign.ts'

const scratch = scratchFolders(afterAll)
let kafka: TestKafka
let site: Installation

beforeAll(async () => {
  kafka = await startKafka()
  site = await Installation.open(kafka)
})
afterAll(async () => {
  await site?.close()
  await kafka?.remove()
})

test.each([
  ['wanders', { startJitterChips: 2, gainStepDb: 4 }, /wanders.*alignSnapshots.*gain changes/],
  ['lost', { lostSampleShare: 0.3, carrierOffsetCycles: 0.4 }, /Samples were lost.*frequencyOffsetHz/],
])('faults of the recording are named on Kafka as in analyze, raw and reduced: %s', async (campaign, faults, words) => {
  const options = { campaign, faults, locations: 2, clusters: 3, elements: 2, snapshots: 10, taps: 256 }
  const folder = await simulateInto(scratch(), options)
  const [[raw], [, reduced]] = [await messagesOf(folder), await messagesOf(folder, true)]
  await site.publish([...raw, ...reduced])
  const out = scratch()
  for (const args of [
    ['replay', campaign],
    ['export', campaign, '--out', out],
  ]) {
    const { code, stderr } = await site.cli(...args, '--analysis', 'again')
    expect(code, stderr).toBe(0)
  }
  assertSameResults(out, await analyzed(folder))
  for (const { verdict } of readCsv(out, 'locations.csv')) expect(verdict).toMatch(words)
})
