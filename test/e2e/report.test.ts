import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, expect, test } from 'vitest'
import { runCli, scratchFolders } from '../support/cli.ts'
import { chartsIn } from '../support/markup.ts'

const scratch = scratchFolders(afterAll)

test.each([
  ['the rotating line array', [], 'Azimuth of the rotator (°)'],
  ['a gimbal', ['--sounder', 'gimbal'], 'Azimuth (°)'],
])("analyze's report of one stop of %s has its delay profile and both pictures", async (_, sounder, azimuth) => {
  const [data, out] = [scratch(), scratch()]
  await runCli(['simulate', '--out', data, '--locations', '1', '--taps', '64', '--snapshots', '2', ...sounder])
  const { code, stderr } = await runCli(['analyze', data, '--out', out])
  expect(code, stderr).toBe(0)
  const charts = chartsIn(readFileSync(join(out, 'report.html'), 'utf8'))
  expect(charts.map(({ title }) => title)).toContain('Delay profile, all taps, L001')
  const pictures = charts.filter(({ marks }) => marks[0].kind === 'picture')
  expect(pictures.map(({ x, y }) => [x.label, y.label])).toEqual([
    ['Delay (ns)', azimuth],
    [azimuth, 'Elevation (°)'],
  ])
})
