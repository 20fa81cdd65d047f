import { appendFileSync, cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { afterAll, expect, onTestFinished, test } from 'vitest'
import { GOLDEN, readCsv, readJson, runCli, scratchFolders, startCli } from '../support/cli.ts'
import { expectGoldenResults } from '../support/golden.ts'
import { until } from '../support/until.ts'

const scratch = scratchFolders(afterAll)

async function startLive(args: string[]) {
  const run = startCli([...args, '--monitor-port', '0'])
  onTestFinished(() => void run.child.kill('SIGKILL'))
  const [, url] = await until('the address of the page', () => run.stdout.match(/Live page: (\S+)/))
  expect((await fetch(url)).status).toBe(200)
  return run
}

test('the demo, through Avro snapshots, gives what analyze gives for the same simulated campaign', async () => {
  const [streamed, files, analysed] = [scratch(), scratch(), scratch()]
  const size = ['--locations', '3', '--seed', '5']
  const demo = await startLive(['demo', ...size, '--stop-seconds', '0', '--out', streamed, '--keep-open'])
  await until('the last stop', () => demo.stderr.includes('The page stays'))
  demo.child.kill('SIGINT')
  expect(await demo.exited).toBe(0)
  for (const van of [1, 2, 3]) expect(demo.stdout).toMatch(new RegExp(`van-${van} .*simulated.* paths`))
  await runCli(['simulate', '--out', files, ...size])
  await runCli(['analyze', files, '--out', analysed])
  for (const name of ['paths.csv', 'locations.csv']) expect(readCsv(streamed, name)).toEqual(readCsv(analysed, name))
})

test('--watch takes in files as they are finished, never half of one, and counts a renamed location once', async () => {
  const [folder, out] = [scratch(), scratch()]
  const campaign = readFileSync(join(GOLDEN, 'campaign.yaml'), 'utf8')
  const statuses = () =>
    existsSync(join(out, 'locations.csv'))
      ? readCsv(out, 'locations.csv')
          .map((row) => row.status)
          .join()
      : ''
  const second = readFileSync(join(GOLDEN, 'L2.npy'))
  writeFileSync(join(folder, 'campaign.yaml'), campaign)
  writeFileSync(join(folder, 'L2.npy'), second.subarray(0, 500_000))
  cpSync(join(GOLDEN, 'L1.npy'), join(folder, 'L1.npy'))
  const run = await startLive(['analyze', folder, '--out', out, '--watch'])
  await until('L1', () => statuses().startsWith('complete'))
  await sleep(500)
  expect(readCsv(out, 'paths.csv').every((row) => row.location === 'L1')).toBe(true)

  appendFileSync(join(folder, 'L2.npy'), second.subarray(500_000))
  cpSync(join(GOLDEN, 'L3.npy'), join(folder, 'L3.npy'))
  await until(
    'all three',
    () => statuses() === 'complete,complete,complete' && readJson(out, 'areas.json').north.locations === 3,
  )
  await sleep(500)
  expectGoldenResults(out)

  writeFileSync(join(folder, 'campaign.yaml'), campaign.replace('id: L3', 'id: L4'))
  await until('the new name', () => statuses() === 'complete,complete,excluded,complete')
  run.child.kill('SIGINT')
  expect(await run.exited).toBe(0)
  expect(readJson(out, 'areas.json').north.locations).toBe(3)
})
