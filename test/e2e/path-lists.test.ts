import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, expect, test } from 'vitest'
import { readCsv, runCli, scratchFolders } from '../support/cli.ts'

const folder = scratchFolders(afterAll)()

async function analyze(list: string, out: string, ...flags: string[]) {
  const campaign = join(folder, `${out}.yaml`)
  writeFileSync(campaign, `campaign: c\npathLists: [${list}]\n`)
  const { code, stderr } = await runCli(['analyze', campaign, '--out', join(folder, out), ...flags])
  expect(code, stderr).toBe(0)
  return readCsv(folder, out, 'locations.csv')[0]
}

test('a paths.csv that was written with another polarized angle says so when it is read back', async () => {
  writeFileSync(
    join(folder, 'rays.csv'),
    'location,delay_ns,p_vv,p_vh,p_hv,p_hh\na,50,1,0.2,0.1,0.8\na,90,0.4,0.3,0.3,0.2\n',
  )
  const tilt = ['--set', 'polarizedAngle=tilt']
  const first = await analyze('rays.csv', 'first', ...tilt)
  const [same, other] = await Promise.all([
    analyze('first/paths.csv', 'same', ...tilt),
    analyze('first/paths.csv', 'other'),
  ])
  expect([same.spread_tx_v_deg, same.notes]).toEqual([
    first.spread_tx_v_deg,
    expect.not.stringContaining('polarizedAngle'),
  ])
  expect(other.spread_tx_v_deg).not.toBe(first.spread_tx_v_deg)
  expect(other.notes).toContain('written with polarizedAngle=tilt, and this run uses power')
})
