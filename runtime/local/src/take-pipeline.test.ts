import { takeMessages } from '@polarstream/agent'
import { resolveSettings } from '@polarstream/core'
import { defineAnalysis } from '@polarstream/core/node'
import type { LocationResult, Message } from '@polarstream/schemas'
import { simulatedCampaign, simulateTake } from '@polarstream/simulator'
import { defineStage, STAGES } from '@polarstream/topology'
import { expect, test } from 'vitest'
import { runTakePipeline } from './take-pipeline.ts'

test('a stage that is added to the topology gets the messages that it accepts, and is settled in its turn', async () => {
  const counter = defineStage({
    name: 'counter',
    summary: 'counts the messages of progress',
    accepts: ['Progress'],
    keepDone: Infinity,
    usesSettings: false,
    load: async () => () => ({
      keyOf: () => 'all',
      handle: async (count = 0) => count + 1,
      async settle(count, context) {
        context.refuse('0', `${count} messages of progress`)
        return count
      },
      phaseOf: () => 'open',
      refsOf: () => [],
    }),
  })
  const [location] = simulatedCampaign({ locations: 1, taps: 64, azimuths: 4, snapshots: 2 })
  const run = async (stages: typeof STAGES) => {
    const [emitted, warnings]: [Message[], string[]] = [[], []]
    const options = {
      analysis: defineAnalysis('live', resolveSettings()),
      pictures: false,
      emit: (message: Message) => emitted.push(message),
      warn: (reason: string) => warnings.push(reason),
    }
    await runTakePipeline(takeMessages(simulateTake(location), { reduce: false }), options, stages)
    return { emitted, warnings }
  }

  const [before, after] = [await run(STAGES), await run([...STAGES, counter])]
  const progress = before.emitted.filter(({ type }) => type === 'Progress')
  expect(progress.length).toBeGreaterThanOrEqual(8)
  expect(after.warnings).toEqual([`${progress.length} messages of progress`])
  expect(after.emitted).toEqual(before.emitted.filter(({ type }) => type === 'LocationResult'))
  expect((after.emitted[0].body as LocationResult).sweeps).toBe(8)
})
