import { readFileSync, renameSync, rmSync, statSync, truncateSync, utimesSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { until } from '../../../test/support/until.ts'
import { StateFile } from './state-file.ts'
import { Recorder, Van } from './testing/van.ts'

/** A van that has sent two sweeps, with the recorder's messages cleared. */
async function afterTwoSweeps() {
  const van = new Van()
  van.measure('V0', 1)
  van.measure('V120', 2)
  await van.send()
  const { revision } = van.uplink.takes()[1]
  expect(van.uplink.takes()).toMatchObject([{ sweepsSent: null }, { sweepsSent: 2 }])
  expect(van.uplink.samples()).toEqual(['1 V0 1', '1 V120 2'])
  return { van, uplink: van.uplink, revision }
}

test('a second run sends nothing, and a later pass only its own sweeps', async () => {
  const { van, uplink } = await afterTwoSweeps()
  expect([await van.send(), uplink.messages]).toEqual([{ kind: 'unchanged' }, []])
  van.measure('H0', 3)
  await van.send()
  expect(uplink.takes().at(-1)?.sweepsSent).toBe(3)
  expect(uplink.samples()).toEqual(['1 H0 3'])
})

test('a sweep that was not acknowledged is sent again, and those that were are not', async () => {
  const van = new Van()
  for (const sweep of ['V0', 'V120', 'V240']) van.measure(sweep, 1)
  van.uplink.before = () => {
    if (van.uplink.messages.length > 1) throw new Error('refused')
  }
  await expect(van.send()).rejects.toThrow('refused')
  expect(van.uplink.samples()).toEqual(['1 V0 1'])
  van.uplink.before = () => {}
  await van.send()
  expect(van.uplink.samples()).toEqual(['1 V120 1', '1 V240 1'])
})

test.each([false, true])('a corrected area outranks what was sent (state lost: %s)', async (lost) => {
  const { van, uplink, revision } = await afterTwoSweeps()
  if (lost) van.loseState()
  van.list({ area: 'south' })
  await van.send()
  for (const take of uplink.takes())
    expect([take.area, take.take, take.revision > revision]).toEqual(['south', 1, true])
  expect(uplink.samples()).toHaveLength(lost ? 2 : 0)
})

test.each([false, true])(
  'a rewritten file starts a new take, even with its old date (state lost: %s)',
  async (lost) => {
    const { van, uplink } = await afterTwoSweeps()
    if (lost) van.loseState()
    const { atime, mtime } = statSync(van.fileOf('V0'))
    van.measure('V0', 9)
    utimesSync(van.fileOf('V0'), atime, mtime)
    expect(await van.send()).toMatchObject({ rewritten: true })
    expect(uplink.samples()).toEqual(['2 V0 9', '2 V120 2'])
    // The crew's own take 2 must not fall together with it.
    van.list({ take: 2 })
    van.measure('V0', 7)
    await van.send()
    expect(uplink.samples()).toEqual(['3 V0 7', '3 V120 2'])
  },
)

test('another kind of array starts a new take, because its sweeps are reduced differently', async () => {
  const van = new Van()
  van.axes = ['element', 'tap']
  van.measure('V0', 1)
  const line = { elementSpacingWavelengths: 0.5 }
  const horizontal = { carrierHz: 3e9, elementPositionsM: [0, 0.05].map((y) => [0, y, 0]) }
  async function snapshotsSent(sounder: object, area: string) {
    van.sounder = sounder
    van.list({ area })
    expect(await van.send()).toMatchObject({ kind: 'sent' })
    const snapshots = van.uplink.messages.splice(0).flatMap(({ type, body }) => (type === 'Snapshot' ? [body] : []))
    return snapshots.map(({ take, verticalLine }) => ({ take, verticalLine }))
  }
  expect(await snapshotsSent(line, 'north')).toEqual([{ take: 1, verticalLine: true }])
  expect(await snapshotsSent(horizontal, 'north')).toEqual([{ take: 2, verticalLine: false }])
  expect(await snapshotsSent(horizontal, 'south')).toEqual([])
  expect(await snapshotsSent(line, 'south')).toEqual([{ take: 3, verticalLine: true }])
})

test('a file written again with the same samples, or with more snapshots, stays in its take', async () => {
  const { van, uplink } = await afterTwoSweeps()
  van.measure('V0', 1)
  van.measure('V120', 2, { snapshots: 3 })
  await van.send()
  expect(uplink.samples()).toEqual(['1 V120 2'])
})

test('a file that changes while its location is being sent is not mixed into it', async () => {
  const van = new Van()
  van.measure('V0', 1)
  van.measure('V120', 2)
  van.uplink.before = () => {
    van.uplink.before = () => {}
    van.measure('V120', 5)
  }
  await van.send()
  expect(van.uplink.samples()).toEqual(['1 V0 1', '2 V0 1', '2 V120 5'])
})

test('a sweep renamed to the other polarization does not count as both', async () => {
  const { van, uplink } = await afterTwoSweeps()
  renameSync(van.fileOf('V120'), van.fileOf('H120'))
  await van.send()
  expect(uplink.samples()).toEqual(['2 V0 1', '2 H120 2'])
})

test('files deleted after sending still count, also when the next pass comes', async () => {
  const { van, uplink } = await afterTwoSweeps()
  for (const sweep of ['V0', 'V120']) rmSync(van.fileOf(sweep))
  expect([await van.send(), uplink.messages]).toMatchObject([{ kind: 'kept' }, []])
  van.measure('H0', 3)
  expect(await van.send()).toMatchObject({ kind: 'sent', absent: 2 })
  expect(uplink.takes().at(-1)?.sweepsSent).toBe(3)
  expect(uplink.samples()).toEqual(['1 H0 3'])
})

test("one cluster's progress does not make it skip data for another", async () => {
  const { van, uplink: first } = await afterTwoSweeps()
  van.uplink = new Recorder()
  van.measure('V0', 9)
  await van.send()
  expect(van.uplink.samples()).toEqual(['1 V0 9', '1 V120 2'])
  van.uplink = first
  await van.send()
  expect(first.samples()).toEqual(['2 V0 9', '2 V120 2'])
})

test("a restart does not undo another van's later measurement", async () => {
  const { van, uplink } = await afterTwoSweeps()
  const other = new Van(uplink)
  other.measure('V0', 8)
  await other.send()
  expect(uplink.samples()).toEqual(['2 V0 8'])
  expect([await van.send(), uplink.messages]).toMatchObject([{ kind: 'kept' }, []])
  other.list({ take: 5 })
  await other.send()
  van.loseState()
  expect(await van.send()).toMatchObject({ kind: 'kept', reason: expect.stringContaining('take: 6') })
})

/** A second vehicle that has measured something else under the same id. */
function otherVan(uplink: Recorder, keys: object = { vehicle: 'van-2' }): Van {
  const other = new Van(uplink)
  other.list(keys)
  other.measure('V0', 8)
  return other
}

const refused = (reason: RegExp) => ({ kind: 'refused', reason: expect.stringMatching(reason) })

test("another vehicle's id is refused until it is renamed, or its take is raised", async () => {
  const { van, uplink } = await afterTwoSweeps()
  const entry = uplink.entries.get('L1')
  const other = otherVan(uplink)
  expect(await other.send()).toEqual(refused(/van-1 \(area north\).*another id.*take: 2/))
  truncateSync(other.fileOf('V0'), 140)
  expect(await other.send()).toEqual(refused(/van-1/))
  expect([uplink.messages, uplink.entries.get('L1')]).toEqual([[], entry])

  other.measure('V0', 8)
  other.list({ vehicle: 'van-2', take: 2 })
  expect(await other.send()).toMatchObject({ kind: 'sent', replaces: 'van-1' })
  expect(await van.send()).toMatchObject({ kind: 'kept' })
  expect(await otherVan(uplink, { vehicle: 'van-3' }).send()).toEqual(refused(/van-2.*take: 3/))
})

test('two vehicles without names are told apart by their positions', async () => {
  const van = otherVan(new Recorder(), { lat: 35, lon: 139 })
  van.measure('V0', 1)
  await van.send()
  expect(await otherVan(van.uplink, { lat: 36, lon: 139 }).send()).toEqual(refused(/also called van-1.*at 35, 139/))
  van.list({ lat: 35.5, lon: 139, vehicle: 'renamed' })
  expect(await van.send()).toMatchObject({ kind: 'sent', sweeps: 0 })
})

test('of two vehicles that begin with one id at the same moment, the second gives way', async () => {
  const { uplink } = await afterTwoSweeps()
  const entry = uplink.entries.get('L1')
  uplink.ledger = async () => new Map()
  expect(await otherVan(uplink).send()).toEqual(refused(/van-1/))
  expect([uplink.messages, uplink.entries.get('L1')]).toEqual([[], entry])
})

test('if an entry does not name its vehicle and no Take is found, only the same samples may be sent', async () => {
  const { van, uplink } = await afterTwoSweeps()
  uplink.entries.set('L1', JSON.stringify({ ...JSON.parse(uplink.entries.get('L1') as string), origin: undefined }))
  expect(await otherVan(uplink).send()).toEqual(refused(/first release/))
  van.loseState()
  expect(await van.send()).toMatchObject({ kind: 'sent', rewritten: false })
})

test('a correction for files that are gone is not passed over in silence', async () => {
  const { van } = await afterTwoSweeps()
  for (const sweep of ['V0', 'V120']) rmSync(van.fileOf(sweep))
  for (const correction of [{ heading: 90 }, { sounder: { xpdDb: 25 } }]) {
    van.list(correction)
    expect(await van.send()).toEqual(refused(/keys have changed/))
  }
})

test('the state file grows by what has changed, and survives a torn line and being deleted', () => {
  const { statePath } = new Van()
  const progress = (revision: number) => ({ lineage: 'a', revision, reduce: false, pending: [] })
  const state = new StateFile(statePath, expect.unreachable)
  const save = (file: StateFile, key: string, revision: number) => {
    file.set(key, progress(revision))
    file.save()
  }
  save(state, 'first', 1)
  const { ino } = statSync(statePath)
  for (let index = 0; index < 500; index++) save(state, `L${index}`, 1)
  expect(statSync(statePath)).toMatchObject({ ino, size: expect.toSatisfy((size) => size < 500 * 100) })
  for (let revision = 0; revision < 5000; revision++) save(state, 'first', revision)
  expect(statSync(statePath).size).toBeLessThan(2500 * 100)

  rmSync(statePath)
  save(state, 'L1', 2)
  save(state, 'L2', 2)
  truncateSync(statePath, statSync(statePath).size - 5)
  save(new StateFile(statePath, () => {}), 'L3', 2)
  const read = new StateFile(statePath, expect.unreachable)
  expect(['L1', 'L2', 'L3'].map((key) => read.get(key)?.revision)).toEqual([2, 1, 2])
})

test('the brokers that a state file remembers are used only with the address that led to them', () => {
  const { statePath } = new Van()
  new StateFile(statePath, expect.unreachable).noteBrokers('a:9092', ['a:9092', 'b:9092'])
  const state = new StateFile(statePath, expect.unreachable)
  expect([state.brokersBeside('a:9092'), state.brokersBeside('c:9092')]).toEqual([['a:9092', 'b:9092'], []])
})

test('an unreadable location is sent as a problem, costs the others nothing, and can be mended', async () => {
  const van = new Van()
  van.list({}, { id: 'L2', area: 'north' })
  van.measure('V0', 1)
  truncateSync(van.fileOf('V0'), 140)
  van.measure('V0', 2, { id: 'L2' })
  await van.send()
  const [failed] = van.uplink.takes()
  expect(failed.problem).toContain('L1_V_0.npy')
  expect(van.uplink.samples()).toEqual(['1 V0 2'])
  van.measure('V0', 1)
  await van.send()
  expect(van.uplink.takes()[0]).toMatchObject({ problem: null, take: 1, revision: failed.revision + 1 })
})

test('--vehicle with a misspelt name is not taken for an empty day', async () => {
  const van = new Van()
  van.list({ vehicle: 'van-1' })
  await expect(van.send({ vehicle: 'van1' })).rejects.toThrow(/--vehicle van1.*van-1/)
})

test("a damaged or unwritable state file costs only time, and someone else's file is not overwritten", async () => {
  const { van, uplink } = await afterTwoSweeps()
  truncateSync(van.statePath, 50)
  await van.send()
  const unwritable = new StateFile(join(van.fileOf('V0'), 'state.json'), (message) => van.warnings.push(message))
  await van.send({ state: unwritable })
  expect(uplink.samples()).toHaveLength(4)
  expect(van.warnings).toEqual([expect.stringContaining('damaged'), expect.stringContaining('--state')])
  expect(() => new StateFile(join(van.folder, 'campaign.yaml'), () => {})).toThrow(/not an agent's state file/)
})

test('watching: half a file waits, and a campaign file in mid-edit does not end the watch', async () => {
  const van = new Van()
  van.measure('V0', 1)
  const whole = readFileSync(van.fileOf('V0'))
  truncateSync(van.fileOf('V0'), 140)
  await van.watching({ settleMs: 600_000 }, async () => {
    await until('it has looked', () => van.outcomes.length > 0)
    expect(van.uplink.messages).toEqual([])
    writeFileSync(join(van.folder, 'campaign.yaml'), 'locations: [')
    await until('it has complained', () => van.warnings.length > 0)
    writeFileSync(van.fileOf('V0'), whole)
    van.list({}, { id: 'L2', area: 'north' }, { id: 'not-yet-measured', area: 'north' })
    van.measure('V0', 2, { id: 'L2' })
    await until('both are sent', () => van.outcomes.filter(({ kind }) => kind === 'sent').length === 2)
  })
  expect(van.uplink.samples().sort()).toEqual(['1 V0 1', '1 V0 2'])
  expect(van.warnings).toHaveLength(1)
})

test('watching: a file that stays cut short is reported in the end', async () => {
  const van = new Van()
  van.measure('V0', 1)
  truncateSync(van.fileOf('V0'), 140)
  await van.watching({ settleMs: 100 }, async () => {
    expect((await until('it is reported', () => van.uplink.takes()[0])).problem).toContain('L1_V_0.npy')
  })
})

test('watching: a campaign file that is being saved at the start is waited for', async () => {
  const van = new Van()
  van.measure('V0', 1)
  writeFileSync(join(van.folder, 'campaign.yaml'), 'locations: [')
  await van.watching({ restMs: 1000 }, async () => {
    await new Promise((resolve) => setTimeout(resolve, 200))
    van.list({})
    await until('it is sent', () => van.outcomes.length > 0)
  })
  expect(van.uplink.samples()).toEqual(['1 V0 1'])
})
