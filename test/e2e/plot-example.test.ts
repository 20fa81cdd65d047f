import { spawnSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { writeResults } from '@polarstream/results/files'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { scratchFolders } from '../support/cli.ts'
import { pythonEnv } from '../support/python.ts'
import { extracted, resultSetOf, resultsIn, smallTakes } from '../support/result-messages.ts'

const example = (name: string) => fileURLToPath(new URL(`../../examples/plot-results/${name}`, import.meta.url))
const AREAS = ['007', '=1+1', 'NA']
const out = scratchFolders(afterAll)()
let expected: string[]

function plot(...args: string[]) {
  const env = { ...pythonEnv(example('requirements.txt'), 'plotting'), MPLBACKEND: 'agg', MPLCONFIGDIR: out }
  return spawnSync('python3', [example('plot_results.py'), out, ...args], { env, encoding: 'utf8' })
}

beforeAll(async () => {
  const place = (at: number) => ({ area: AREAS[at % 3], excludedReason: at === 3 ? 'rain' : null })
  const messages = await extracted(smallTakes({ locations: 4 }, place))
  await writeResults(out, resultSetOf(messages))
  expected = resultsIn(messages)
    .slice(0, 3)
    .map(
      ({ take, paths, figures }) =>
        `${take.area} (simulated): 1 locations, ${paths.length} paths, median delay_spread_ns ${figures.delaySpreadNs?.toFixed(2)}`,
    )
})

test('the Python example reads ids as text, leaves out what does not count, and draws each area', () => {
  const picture = join(out, 'figure.svg')
  const { status, stdout, stderr } = plot(picture)
  expect(status, stderr).toBe(0)
  expect(stdout.trimEnd().split('\n')).toEqual(expected)
  for (const area of AREAS) expect(readFileSync(picture, 'utf8')).toContain(`${area} (simulated)`)
})

test('it says so when the figure is empty', () => {
  const { status, stderr } = plot(join(out, 'none.png'), 'unexplained_power_share')
  expect([status, stderr]).toEqual([1, expect.stringContaining('The notes in locations.csv say why')])
})
