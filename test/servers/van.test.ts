// A van on a bad link, beside other vans, and on a campaign with a long history.
import { readFileSync, renameSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { AgentLedger } from '@polarstream/bus'
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from 'vitest'
import { readCsv, scratchFolders, startCli } from '../support/cli.ts'
import { startKafkaBehindLink } from '../support/cluster.ts'
import { fillLedger } from '../support/filled-ledger.ts'
import { firstRelease } from '../support/first-release.ts'
import { Installation } from '../support/installation.ts'
import { simulateInto } from '../support/stored-campaign.ts'
import { until } from '../support/until.ts'

const scratch = scratchFolders(afterAll)
let broker: Awaited<ReturnType<typeof startKafkaBehindLink>>
let site: Installation

beforeAll(async () => {
  broker = await startKafkaBehindLink()
})
beforeEach(async () => {
  site = await Installation.open(broker.kafka, { XDG_STATE_HOME: scratch() })
})
afterEach(() => site.close())
afterAll(() => Promise.all([broker?.link.close(), broker?.kafka.remove()]))

function edit(folder: string, from: string, to: string): void {
  const file = join(folder, 'campaign.yaml')
  writeFileSync(file, readFileSync(file, 'utf8').replace(from, to))
}

/** A folder with the location L001 of the campaign `c`. The number seeds its data and names its vehicle. */
async function van(number: number, locations = 1): Promise<string> {
  const folder = await simulateInto(scratch(), { campaign: 'c', locations, seed: number })
  edit(folder, 'vehicle: van-1', `vehicle: van-${number}`)
  return folder
}

async function exportedVehicles(): Promise<string[]> {
  const out = scratch()
  const { code, stderr } = await site.cli('export', 'c', '--out', out)
  expect(code, stderr).toBe(0)
  return readCsv(out, 'locations.csv')
    .map(({ location, vehicle, take }) => `${location} ${vehicle} ${take}`)
    .sort()
}

test('an idle van says within 30 s that its link is dead, and sends within a minute of its return', async () => {
  const folder = await van(1, 2)
  const aside = join(scratch(), 'L002.npy')
  renameSync(join(folder, 'L002.npy'), aside)
  const agent = site.start(['agent', folder, '--watch'], broker.env)
  await until('the first is sent', () => agent.stderr.includes('L001: 16 sweeps sent'))
  broker.link.blackHole()
  try {
    renameSync(aside, join(folder, 'L002.npy'))
    await until('it says that it is offline', () => agent.stderr.includes('Offline'), 30_000)
  } finally {
    broker.link.restore()
  }
  await until('the second is sent', () => /Online again.*L002: 16 sweeps sent/s.test(agent.stderr), 60_000)
})

test("another vehicle's id is refused, whichever release sent it, until it is renamed or replaced on purpose", async () => {
  const [first, second, third] = [await van(1), await van(2), await van(3)]
  const oldCli = join(await firstRelease(), 'dist/cli.js')
  expect(await startCli(['agent', first], site.env, oldCli).exited).toBe(0)
  const expectRefusal = async (folder: string, vehicle: string, take: number) => {
    const before = await site.bus.ranges('sweeps')
    const { code, stderr } = await site.cli('agent', folder, '--reduce')
    expect(stderr).toMatch(new RegExp(`L001: refused: the vehicle ${vehicle} .* another id .* take: ${take}\\n`))
    expect([code, await site.bus.ranges('sweeps')]).toEqual([2, before])
  }
  // The first release's entry names no vehicle. It is found in the stored Take, and later in the checkpoint.
  await expectRefusal(second, 'van-1', 2)
  await site.service('all').healthy()
  expect(await exportedVehicles()).toEqual(['L001 van-1 1'])
  await expectRefusal(second, 'van-1', 2)

  edit(second, 'id: L001', 'id: L001, take: 2')
  expect(await site.cli('agent', second)).toMatchObject({ code: 0 })
  expect(await exportedVehicles()).toEqual(['L001 van-2 2'])
  await expectRefusal(third, 'van-2', 3)
  edit(third, 'id: L001', 'id: C001')
  expect(await site.cli('agent', third)).toMatchObject({ code: 0 })
  expect(await exportedVehicles()).toEqual(['C001 van-3 1', 'L001 van-2 2'])
})

test("a van downloads little of other vans' history, and still finds every id in it", async () => {
  const downloadedBy = async (folder: string, code = 0) => {
    const before = broker.link.bytes.down
    const run = site.start(['agent', folder, '--reduce'], broker.env)
    expect(await run.exited, run.stderr).toBe(code)
    return broker.link.bytes.down - before
  }
  const renamed = async (number: number, id: string) => {
    const folder = await van(number)
    edit(folder, 'id: L001', `id: ${id}`)
    return folder
  }
  const historyBytes = await fillLedger(site.bus, 'c', 0, 1500)
  // With no service running, the first van has to read it all. It leaves an index for the next one.
  expect(await downloadedBy(await renamed(1, 'A'))).toBeGreaterThan(historyBytes)
  expect(await downloadedBy(await renamed(2, 'B'))).toBeLessThan(100_000)

  await fillLedger(site.bus, 'c', 1500, 3000)
  const indexRecords = async () => (await site.bus.ranges('agent-index')).reduce((sum, { high }) => sum + high, 0)
  const before = await indexRecords()
  site.service('aggregator')
  await until('the aggregator has written the six pages of an index', async () => (await indexRecords()) === before + 6)
  await fillLedger(site.bus, 'c', 3000, 3010)
  expect(await downloadedBy(await renamed(3, 'C'))).toBeLessThan(100_000)
  // This one is refused. It also searches a partition of the sweeps for the other vehicle's name.
  expect(await downloadedBy(await renamed(4, 'stored-7'), 2)).toBeLessThan(1_000_000)

  const ids = ['A', 'B', 'C', ...Array.from({ length: 302 }, (_, index) => `stored-${10 * index}`)]
  const entries = await new AgentLedger('c').entries(site.bus, ids)
  expect(ids.filter((id) => !entries.has(id))).toEqual(['stored-3010'])
})
