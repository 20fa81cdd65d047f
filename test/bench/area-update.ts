// What it costs to bring an area up to date after one more location, and to aggregate and write a whole campaign.
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Aggregator } from '@polarstream/aggregator'
import type { ResultSet } from '@polarstream/results'
import { writeResults } from '@polarstream/results/files'
import { messageOf, resultMaker } from '../../services/aggregator/src/testing/result-sets.ts'

const result = resultMaker(100)
const location = (index: number, area: string) => messageOf(result(`L${index}`, { take: { area } }))

async function elapsedMs(work: () => unknown): Promise<number> {
  const start = performance.now()
  await work()
  return Math.round(10 * (performance.now() - start)) / 10
}

// First, while nothing is compiled yet, as in a run of `analyze`.
const campaign = new Aggregator()
const messages = Array.from({ length: 120 }, (_, index) => location(index, `area-${index % 3}`))
const folder = mkdtempSync(join(tmpdir(), 'polarstream-'))
const cold = {
  'accept (ms)': await elapsedMs(() => messages.map((message) => campaign.accept(message))),
  'areas with intervals (ms)': await elapsedMs(() => campaign.changedAreas({ intervals: true })),
  'write files (ms)': await elapsedMs(() => writeResults(folder, campaign.resultSet('test', 'live') as ResultSet)),
}
rmSync(folder, { recursive: true })
console.table({ '120 locations of 100 paths in 3 areas': cold })

const rows = []
for (const locations of [50, 500, 5000]) {
  const aggregator = new Aggregator()
  for (let index = 0; index < locations; index++) aggregator.accept(location(index, 'north'))
  const firstMs = await elapsedMs(() => aggregator.changedAreas({ intervals: false }))
  const updatesMs: number[] = []
  for (let index = locations; index < locations + 11; index++) {
    const message = location(index, 'north')
    updatesMs.push(
      await elapsedMs(() => {
        aggregator.accept(message)
        aggregator.changedAreas({ intervals: false })
      }),
    )
  }
  updatesMs.sort((a, b) => a - b)
  const intervalsMs = await elapsedMs(() => aggregator.changedAreas({ intervals: true }))
  rows.push({
    locations,
    'all at once, after a restart (ms)': firstMs,
    'update, median (ms)': updatesMs[5],
    'slowest (ms)': updatesMs[10],
    'with intervals (ms)': intervalsMs,
  })
}
console.log('One more location in an area (wanted: under 100 ms at 5,000, without intervals)')
console.table(rows)
