// A service keeps paths and pictures in a temporary file. No result may show that.
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import type { ResultMessage } from '@polarstream/core'
import type { ResultSet, StateOptions } from '@polarstream/results'
import { spooling, writeResults } from '@polarstream/results/files'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { scratchFolders } from '../../../test/support/cli.ts'
import { extracted, multiplied, resultsIn, smallTakes } from '../../../test/support/result-messages.ts'
import { Aggregator } from './aggregator.ts'

const scratch = scratchFolders(afterAll)
let messages: ResultMessage[]
let inMemory: Record<string, string>

function fed(options: StateOptions): Aggregator {
  const aggregator = new Aggregator(options)
  messages.forEach((message, at) => {
    if (message.type === 'LocationResult' || message.type === 'Exclusion') aggregator.accept(message)
    if (at % 150 === 0) aggregator.changedAreas({ intervals: false })
  })
  return aggregator
}

async function filesOf(aggregator: Aggregator): Promise<Record<string, string>> {
  const out = scratch()
  await writeResults(out, aggregator.resultSet('simulated', 'live') as ResultSet)
  return Object.fromEntries(readdirSync(out).map((name) => [name, readFileSync(join(out, name), 'utf8')]))
}

beforeAll(async () => {
  const results = resultsIn(await extracted(smallTakes({ locations: 5 }), { bootstrapResamples: 40 }))
  const exclusion = { campaign: 'simulated', location: 'L300', revision: 1, excluded: true, reason: 'rain' }
  // One area is large enough to be merged in groups, and there are more areas than keep their groups.
  const all = [...multiplied(results, 300, 1).slice(30), ...multiplied(results, 30, 10)]
  messages = [...all, { type: 'Exclusion', body: exclusion }, ...all.slice(0, 40)]
  inMemory = await filesOf(fed({}))
})

test('the result files and the pictures are the same, and the folder shows no file', async () => {
  const folder = scratch()
  const warnings: string[] = []
  const aggregator = fed(spooling({ folder, onFallback: (warning) => warnings.push(warning) }))
  expect(await filesOf(aggregator)).toEqual(inMemory)
  const last = aggregator.resultSet('simulated', 'live')?.locations.at(-1)?.result
  const sent = resultsIn(messages).find(({ take }) => take.location === last?.take.location)
  expect({ ...last }).toEqual(sent)
  expect([warnings, readdirSync(folder)]).toEqual([[], []])
})

test('without a writable folder nothing is lost, and there is one warning', async () => {
  const warnings: string[] = []
  const options = spooling({ folder: join(scratch(), 'missing'), onFallback: (warning) => warnings.push(warning) })
  expect(await filesOf(fed(options))).toEqual(inMemory)
  expect(warnings).toEqual([expect.stringContaining('set TMPDIR')])
})

test('a deleted analysis gives no more areas, keeps the exclusions, and can be filled again', async () => {
  const aggregator = fed(spooling())
  const [result] = resultsIn(messages)
  aggregator.accept({ type: 'LocationResult', body: { ...result, analysis: { ...result.analysis, name: 'replay' } } })
  aggregator.forget('simulated', 'live')
  expect(aggregator.resultSet('simulated', 'live')).toBeUndefined()
  expect(aggregator.changedAreas({ intervals: true }).map(({ analysis }) => analysis.name)).toEqual(['replay'])
  for (const body of resultsIn(messages)) aggregator.accept({ type: 'LocationResult', body })
  expect(await filesOf(aggregator)).toEqual(inMemory)
})
