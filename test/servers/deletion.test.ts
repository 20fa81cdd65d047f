// Deletions and the ledger, when the topics or the order of events are not as they should be.
import { runSink } from '@polarstream/bus'
import type { AreaResult } from '@polarstream/schemas'
import { sinkNamed } from '@polarstream/topology'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { exampleMessages } from '../../schemas/scripts/examples.ts'
import { scratchFolders } from '../support/cli.ts'
import { fillLedger } from '../support/filled-ledger.ts'
import { Installation } from '../support/installation.ts'
import { startKafka, type TestKafka } from '../support/stack.ts'
import { analyzed, assertSameResults, simulateInto } from '../support/stored-campaign.ts'
import { until } from '../support/until.ts'

const scratch = scratchFolders(afterAll)
let kafka: TestKafka
let site: Installation

beforeAll(async () => {
  kafka = await startKafka()
  site = await Installation.open(kafka, { XDG_STATE_HOME: scratch() })
})
afterAll(async () => {
  await site?.close()
  await kafka?.remove()
})

test('a deleted name can be sent again after its topic was made anew, and export names what never arrived', async () => {
  const folder = await simulateInto(scratch(), { campaign: 'c', locations: 1 })
  expect(await site.cli('agent', folder, '--reduce')).toMatchObject({ code: 0 })
  expect(await site.cli('delete', 'c', '--yes')).toMatchObject({ code: 0 })
  const sweeps = site.bus.nameOf('sweeps')
  await site.bus.admin.deleteTopics([sweeps])
  await until('the topic is gone', async () => (await site.bus.admin.existingTopics([sweeps])).length === 0)

  // The same messages now get the very offsets that were deleted.
  expect(await site.cli('agent', folder, '--reduce')).toMatchObject({ code: 0 })
  site.service('path-extraction')
  const out = scratch()
  expect(await site.cli('export', 'c', '--out', out)).toMatchObject({ code: 0 })
  assertSameResults(out, await analyzed(folder))

  await fillLedger(site.bus, 'c', 0, 1)
  const { code, stdout } = await site.cli('export', 'c', '--out', out)
  expect([code, stdout.replace(/\s+/g, ' ')]).toEqual([2, expect.stringContaining('began to send stored-0 (take 1)')])
})

test('a sink that meets a deletion after the areas that followed it keeps those areas', async () => {
  const area = exampleMessages().find(({ type }) => type === 'AreaResult')?.body as AreaResult
  const events: string[] = []
  const stop = new AbortController()
  const running = runSink(
    { ...site.context, signal: stop.signal },
    {
      ...sinkNamed('influx-sink'),
      openSink: () => ({
        accept: ({ type }) => type === 'AreaResult' && events.push('area'),
        forget: (campaign) => campaign === area.campaign && events.push('forget'),
        flush: async () => {},
      }),
    },
  )
  onTestFinished(() => {
    stop.abort()
    return running
  })
  await site.publish([{ type: 'AreaResult', body: area }])
  await until('the sink has the area', () => events.length === 1)
  await site.publish([{ type: 'Deletion', body: { campaign: area.campaign, analysis: area.analysis.name } }])
  await until('it has the area again', () => events.length === 3)
  expect(events).toEqual(['area', 'forget', 'area'])
})
