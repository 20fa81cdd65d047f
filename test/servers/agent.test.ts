// The van's side on the real broker: whatever happens there, `export` gives what `analyze` gives.
import { copyFileSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from 'vitest'
import { GOLDEN, readCsv, readJson, runCli, scratchFolders } from '../support/cli.ts'
import { Installation, STAGES } from '../support/installation.ts'
import { runPython } from '../support/python.ts'
import { startKafka, type TestKafka } from '../support/stack.ts'
import { until } from '../support/until.ts'

const PYTHON_AGENT = fileURLToPath(new URL('../../examples/python-agent/agent.py', import.meta.url))
const SNAPSHOTS_A_LOCATION = 2 * 24 * 3
const scratch = scratchFolders(afterAll)

let kafka: TestKafka
let site: Installation

beforeAll(async () => {
  kafka = await startKafka()
})
beforeEach(async () => {
  site = await Installation.open(kafka, { XDG_STATE_HOME: scratch() })
})
afterEach(() => site.close())
afterAll(() => kafka?.remove())

/** Writes the golden campaign's file with other locations. */
function list(folder: string, ids: string[], area = 'north'): void {
  const head = readFileSync(join(GOLDEN, 'campaign.yaml'), 'utf8').split('locations:')[0]
  const rows = ids.map((id) => ({ id, area, vehicle: 'van-1', file: `${id}.npy` }))
  writeFileSync(join(folder, 'campaign.yaml'), `${head}locations: ${JSON.stringify(rows)}\n`)
}

/** Returns the takes, which are the one thing that may differ. */
async function expectExportAsAnalyze(campaign: string, code = 0): Promise<string[]> {
  for (const stage of STAGES) if (site.running(stage).length === 0) site.service(stage)
  const [exported, analyzed] = [scratch(), scratch()]
  const runs = await Promise.all([
    site.cli('export', 'golden', '--out', exported),
    runCli(['analyze', campaign, '--out', analyzed]),
  ])
  expect(runs).toMatchObject([{ code }, { code }])
  const rows = (folder: string) => readCsv(folder, 'locations.csv').map((row) => ({ ...row, take: '' }))
  expect(rows(exported)).toEqual(rows(analyzed))
  expect(readCsv(exported, 'paths.csv')).toEqual(readCsv(analyzed, 'paths.csv'))
  expect(readCsv(exported, 'paths.csv').length).toBeGreaterThan(10)
  expect(readJson(exported, 'areas.json')).toEqual(readJson(analyzed, 'areas.json'))
  expect(readJson(exported, 'analysis.json').warnings).toEqual(readJson(analyzed, 'analysis.json').warnings)
  return readCsv(exported, 'locations.csv').map(({ take }) => take)
}

const storedSnapshots = async () =>
  (await site.bus.ranges('impulse-responses')).reduce((sum, { high }) => sum + high, 0)

test('after kill -9 it goes on where it stopped', async () => {
  const folder = scratch()
  const ids = Array.from({ length: 12 }, (_, index) => `S${index}`)
  for (const [index, id] of ids.entries())
    symlinkSync(join(GOLDEN, `L${1 + (index % 3)}.npy`), join(folder, `${id}.npy`))
  list(folder, ids)
  const first = site.start(['agent', folder])
  await until('it is some way in', () => first.stderr.includes('S3: 48 sweeps sent'))
  first.child.kill('SIGKILL')
  await first.exited
  const second = await site.cli('agent', folder)
  expect(second).toMatchObject({ code: 0, stderr: expect.stringMatching(/\d+ sent, \d+ sent before/) })
  expect(await storedSnapshots()).toBeLessThanOrEqual((ids.length + 1) * SNAPSHOTS_A_LOCATION)
  await expectExportAsAnalyze(folder)
})

test('with the state lost, a rewritten file, a corrected area and an unreadable file all still show', async () => {
  const [folder, state] = [scratch(), join(scratch(), 'state.json')]
  list(folder, ['L1', 'L2', 'L3'], 'wrong')
  for (const id of ['L1', 'L2', 'L3']) writeFileSync(join(folder, `${id}.npy`), readFileSync(join(GOLDEN, 'L1.npy')))
  expect(await site.cli('agent', folder, '--reduce', '--state', state)).toMatchObject({ code: 0 })
  rmSync(state)
  list(folder, ['L1', 'L2', 'L3'])
  copyFileSync(join(GOLDEN, 'L2.npy'), join(folder, 'L2.npy'))
  writeFileSync(join(folder, 'L3.npy'), readFileSync(join(GOLDEN, 'L3.npy')).subarray(0, 1e6))
  const { code, stderr } = await site.cli('agent', folder, '--reduce', '--state', state)
  expect([code, await storedSnapshots()]).toEqual([2, 0])
  expect(stderr).toMatch(/L2: .*replaces take 1\nL3: failed: .*L3\.npy/)
  expect(await expectExportAsAnalyze(folder, 2)).toEqual(['1', '2', '1'])
})

test('the example in Python gives the results of our own agent', async () => {
  // It knows no prefix. Any service makes the topics.
  site.env.POLARSTREAM_TOPIC_PREFIX = ''
  await site.service('aggregator').healthy()
  const folder = scratch()
  list(folder, ['L1', 'L2'])
  for (const id of ['L1', 'L2']) {
    symlinkSync(join(GOLDEN, `${id}.npy`), join(folder, `${id}.npy`))
    const options = { brokers: kafka.brokers, campaign: 'golden', location: id, area: 'north' }
    runPython([
      PYTHON_AGENT,
      join(folder, `${id}.npy`),
      ...Object.entries(options).map(([key, value]) => `--${key}=${value}`),
    ])
  }
  await expectExportAsAnalyze(folder)
})

test('a watching agent outlasts a broker that is wiped, and one started offline says so once', async () => {
  const folder = scratch()
  const recording = (id: string) => readFileSync(join(GOLDEN, `${id}.npy`))
  list(folder, [])
  const watcher = site.start(['agent', folder, '--watch'])
  await until('it has started', () => watcher.stderr.includes('Watching'))
  writeFileSync(join(folder, 'L1.npy'), recording('L1'))
  writeFileSync(join(folder, 'L2.npy'), recording('L2').subarray(0, 1e6))
  list(folder, ['L1', 'L2'])
  await until('the first is sent', () => watcher.stderr.includes('L1: 48 sweeps sent'))
  expect(await storedSnapshots()).toBe(SNAPSHOTS_A_LOCATION)

  await kafka.remove()
  writeFileSync(join(folder, 'L2.npy'), recording('L2'))
  const other = scratch()
  writeFileSync(join(other, 'L3.npy'), recording('L3'))
  list(other, ['L3'])
  const latecomer = site.start(['agent', other])
  await until('both are offline', () => [watcher, latecomer].every(({ stderr }) => stderr.includes('Offline')))
  await kafka.start()
  expect(await latecomer.exited).toBe(0)
  expect(latecomer.stderr.match(/^Offline.*/gm)).toEqual([expect.stringContaining(kafka.brokers)])
  await until('all is there again', () => /Online again.*L1: 48 sweeps/s.test(watcher.stderr))
  await until('the second is sent', () => watcher.stderr.includes('L2: 48 sweeps sent'))
  watcher.child.kill('SIGINT')
  expect(await watcher.exited).toBe(0)

  writeFileSync(join(folder, 'L3.npy'), recording('L3'))
  list(folder, ['L1', 'L2', 'L3'])
  await expectExportAsAnalyze(folder)
})
