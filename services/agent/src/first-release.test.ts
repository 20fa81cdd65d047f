import { readFileSync, rmSync, writeFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { StateFile } from './state-file.ts'
import { Van } from './testing/van.ts'

const KEYS = { scale: 1, xpdDb: 25, antenna: { azimuthBeamwidthDeg: 30, elevationBeamwidthDeg: 60 } }

// What the first release wrote for the van below.
const LEDGER_ENTRY =
  '{"version":1,"lineage":"e6eeb7cd-3a42-4309-8868-f4f170db23cc","listedTake":1,"take":1,"revision":2,' +
  '"reading":"Zny6HdyfdB5BK1jQ","sweeps":{"V0":[2,"5zDFbN5HoJOEdmCF"],"V120000":[2,"zNpDQQQBzb4rzcxj"]}}'
const UPLOAD_DIGEST = '26-HyOoQneei1WHFZny6HdyfdB5BK1jQ'

async function vanThatHasSent() {
  const van = new Van()
  van.list(KEYS)
  van.measure('V0', 1)
  van.measure('V120', 2)
  await van.send()
  van.uplink.messages = []
  return van
}

async function vanOfFirstRelease() {
  const van = await vanThatHasSent()
  // The stamp of the files differs from run to run, so it is taken from today's state file.
  const [, stamp] = /"stamp":"([^"]+)"/.exec(readFileSync(van.statePath, 'utf8')) ?? []
  const { lineage } = JSON.parse(LEDGER_ENTRY)
  const progress = { lineage, revision: 2, reduce: false, pending: [], finished: { stamp, take: UPLOAD_DIGEST } }
  const locations = [['["c","L1"]', progress]]
  writeFileSync(van.statePath, JSON.stringify({ format: 'polarstream agent state', version: 1, locations }))
  van.uplink.entries.set('L1', LEDGER_ENTRY)
  return van
}

test('a location that the first release has sent is not sent again', async () => {
  const van = await vanOfFirstRelease()
  expect([await van.send(), van.uplink.messages]).toEqual([{ kind: 'unchanged' }, []])
})

test('a file that is moved away after the first release has sent it does not start a new take', async () => {
  const van = await vanOfFirstRelease()
  rmSync(van.fileOf('V0'))
  expect(await van.send()).toMatchObject({ kind: 'sent', take: { take: 1 }, absent: 1, sweeps: 0 })
})

test('keys in another place, or at their default, change nothing', async () => {
  const van = await vanThatHasSent()
  van.list({ antenna: KEYS.antenna, elementOrder: 'bottom_up', sounder: { xpdDb: 25 } })
  expect([await van.send(), van.uplink.messages]).toEqual([{ kind: 'unchanged' }, []])
})

test('the state of a newer release stops the agent, and is left as it is', async () => {
  const van = await vanThatHasSent()
  van.uplink.entries.set('L1', LEDGER_ENTRY.replace('"version":1', '"version":99'))
  await expect(van.send()).rejects.toThrow(/newer polarstream.*upgrade/)
  const newer = '{"format":"polarstream agent state","version":99,"other":[]}'
  writeFileSync(van.statePath, newer)
  expect(() => new StateFile(van.statePath, () => {})).toThrow(/newer polarstream.*upgrade/)
  expect(readFileSync(van.statePath, 'utf8')).toBe(newer)
})
