// The whole chain, from raw snapshots to area figures, under changes that must not matter or must matter in a known way.
import { takeMessages } from '@polarstream/agent'
import { Aggregator } from '@polarstream/aggregator'
import { Random, resolveSettings, type TakeSource } from '@polarstream/core'
import { defineAnalysis } from '@polarstream/core/node'
import type { ResultSet } from '@polarstream/results'
import { decodeMessage, encodeMessage } from '@polarstream/schemas/codec'
import { simulatedCampaign, simulateTake } from '@polarstream/simulator'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { altered } from '../../../services/path-extraction/src/testing/takes.ts'
import { runTakePipeline, type TakeInput } from './take-pipeline.ts'

const analysis = defineAnalysis('test', resolveSettings({ bootstrapResamples: 20 }))
const seeds = fc.integer({ min: 1, max: 1e6 })
const RUNS = { seed: 2013, numRuns: 6 }

const campaignOf = (seed: number) =>
  simulatedCampaign({ seed, locations: 5, taps: 64, snapshots: 3, azimuths: 12, elements: 4 }).map(simulateTake)

async function messagesOf(sources: TakeSource[], reduce = false): Promise<TakeInput[]> {
  const messages: TakeInput[] = []
  for (const source of sources) for await (const message of takeMessages(source, { reduce })) messages.push(message)
  return messages
}

async function resultsOf(messages: TakeInput[]): Promise<ResultSet> {
  const aggregator = new Aggregator()
  await runTakePipeline(messages, {
    analysis,
    pictures: true,
    wire: (message) => decodeMessage(encodeMessage(message)),
    // Which revision came first is bookkeeping, and is in no result file.
    emit: ({ type, body }) =>
      type === 'LocationResult' && aggregator.accept({ type, body: { ...body, take: { ...body.take, revision: 1 } } }),
    warn: (reason) => expect.fail(reason),
  })
  const set = aggregator.resultSet('simulated', 'test') as ResultSet
  expect(set.locations.filter(({ counted }) => counted)).toHaveLength(5)
  return set
}

/** The same structure, with every number within `digits` decimals. */
const near = (value: unknown, digits: number): unknown => {
  if (typeof value === 'number') return expect.closeTo(value, digits)
  if (Array.isArray(value)) return value.map((item) => near(item, digits))
  return value && typeof value === 'object'
    ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, near(item, digits)]))
    : value
}

test('shuffling, duplicating and interleaving raw and reduced messages changes no bit of any result', async () => {
  const property = fc.asyncProperty(seeds, async (seed) => {
    const random = new Random(seed)
    const raw = await messagesOf(campaignOf(seed))
    const extra = [...raw, ...raw, ...(await messagesOf(campaignOf(seed), true))].filter(() => random.uniform() < 0.3)
    const expected = await resultsOf(raw)
    expect(await resultsOf(random.shuffled(raw))).toEqual(expected)
    expect(await resultsOf(random.shuffled([...raw, ...extra]))).toEqual(expected)
  })
  await fc.assert(property, RUNS)
})

test('scaling the input changes no angle or spread', async () => {
  const property = fc.asyncProperty(seeds, fc.double({ min: -25, max: 25, noNaN: true }), async (seed, exponent) => {
    const gain = 1.7 * 10 ** exponent
    const scaled = campaignOf(seed).map((source) =>
      altered(source, (samples) => samples.set(samples.map((sample) => sample * gain))),
    )
    const [before, after] = [
      await resultsOf(await messagesOf(campaignOf(seed))),
      await resultsOf(await messagesOf(scaled)),
    ]
    for (const [index, { result }] of before.locations.entries()) {
      const { figures, paths } = after.locations[index].result
      const places = (list: typeof paths) => list.map((path) => [path.delayNs, path.azimuthDeg, path.elevationDeg])
      expect(places(paths)).toEqual(places(result.paths))
      expect({ ...figures, totalPower: 0 }).toEqual(near({ ...result.figures, totalPower: 0 }, 3))
      expect(Number(figures.totalPower) / Number(result.figures.totalPower) / gain ** 2).toBeCloseTo(1, 5)
    }
  })
  await fc.assert(property, {
    ...RUNS,
    examples: [
      [1, -22],
      [2, 22],
    ],
  })
})

test('swapping V with H swaps the views', async () => {
  const swapped = (message: TakeInput): TakeInput => {
    if (message.type !== 'Snapshot') return message
    const { txPol, samples } = message.body
    const halves = [samples.subarray(samples.length / 2), samples.subarray(0, samples.length / 2)]
    return {
      type: 'Snapshot',
      body: { ...message.body, txPol: txPol === 'V' ? 'H' : 'V', samples: Buffer.concat(halves) },
    }
  }
  const property = fc.asyncProperty(seeds, async (seed) => {
    const messages = await messagesOf(campaignOf(seed))
    const [before, after] = [await resultsOf(messages), await resultsOf(messages.map(swapped))]
    for (const [index, { result }] of before.locations.entries()) {
      const { spreadDeg, xprTxVDb, xprTxHDb } = result.figures
      const mirrored = { txV: spreadDeg.txH, txH: spreadDeg.txV, rxV: spreadDeg.rxH, rxH: spreadDeg.rxV }
      expect(after.locations[index].result.figures).toMatchObject(
        near({ spreadDeg: mirrored, xprTxVDb: xprTxHDb, xprTxHDb: xprTxVDb }, 8) as object,
      )
    }
    for (const [index, { views }] of before.areas.entries()) {
      expect(after.areas[index].views.txH?.ppp.toReversed()).toEqual(near(views.txV?.ppp, 6))
      expect(after.areas[index].views.rxV?.ppp.toReversed()).toEqual(near(views.rxH?.ppp, 6))
    }
  })
  await fc.assert(property, RUNS)
})
