// The operator's commands, on one installation that goes through a campaign's whole life.
import { appendFileSync, readdirSync, readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { takeMessages } from '@polarstream/agent'
import { type CampaignLocation, loadCampaign, openLocation } from '@polarstream/campaign'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { GOLDEN, readCsv, runCli, scratchFolders } from '../support/cli.ts'
import { asker } from '../support/dashboards/grafana.ts'
import { Installation, type Instance } from '../support/installation.ts'
import { startInflux, startKafka, type TestInflux, type TestKafka } from '../support/stack.ts'
import { analyzed, assertSameResults, awaitAreas, messagesOf, simulateInto } from '../support/stored-campaign.ts'
import { until } from '../support/until.ts'

/** One name begins with the other, and with a slash, as the keys of its messages do. */
const [MAIN, OTHER] = ['青山 "1"', '青山 "1"/L001']
const LIVE = ['--set', 'delayRangeDb=25']

const scratch = scratchFolders(afterAll)
const archive = join(scratch(), 'archive')
let kafka: TestKafka
let influx: TestInflux
let site: Installation
let services: Instance
let main: string
let other: string

beforeAll(async () => {
  ;[kafka, influx] = await Promise.all([startKafka(), startInflux()])
  const env = { XDG_STATE_HOME: scratch(), POLARSTREAM_INFLUX_URL: influx.url, POLARSTREAM_IDLE_SECONDS: '5' }
  site = await Installation.open(kafka, env)
  main = await simulateInto(scratch(), { campaign: MAIN })
  other = await simulateInto(scratch(), { campaign: OTHER, locations: 2, seed: 2 })
  const pathList = { file: join(GOLDEN, 'true-paths.csv'), idPrefix: '../', area: 'listed', vehicle: 'van-1' }
  const file = join(main, 'campaign.yaml')
  writeFileSync(file, readFileSync(file, 'utf8').replace('id: L002', 'id: L002, exclude: rain'))
  appendFileSync(file, `pathLists: [${JSON.stringify(pathList)}]\n`)
  truncateSync(join(main, 'L005.npy'), 1000)
})

afterAll(async () => {
  await site?.close()
  await Promise.all([kafka?.remove(), influx?.remove()])
})

async function succeeds(...args: string[]): Promise<string> {
  const { code, stdout, stderr } = await site.cli(...args)
  expect(code, stderr).toBe(0)
  return stdout + stderr
}

const json = async (...args: string[]) => JSON.parse((await site.cli(...args, '--json')).stdout)

async function exported(campaign: string, ...args: string[]): Promise<string> {
  const out = scratch()
  const { code, stderr } = await site.cli('export', campaign, '--out', out, ...args)
  expect(code, stderr).not.toBe(1)
  return out
}

const pageUrl = () =>
  until('it prints the address of the page', () => /^Live page: (http\S+)$/m.exec(services.run.stdout)?.[1])

/** The status of the live page's report for an analysis. */
const reportStatus = async (campaign: string, analysis = 'live') => {
  const response = await fetch(`${await pageUrl()}report?${new URLSearchParams({ campaign, analysis })}`)
  await response.arrayBuffer()
  return response.status
}

/** The campaigns and analyses of which InfluxDB has any series. */
async function inInflux(): Promise<string[]> {
  const keys = (await asker(influx.url, 'polarstream')('SHOW SERIES')).map(({ key }) => String(key))
  const tag = (key: string, name: string) => new RegExp(`,${name}=([^,]*)`).exec(key)?.[1]
  const named = keys.filter((key) => tag(key, 'campaign') && tag(key, 'analysis'))
  return [
    ...new Set(
      named.map((key) => `${tag(key, 'campaign')?.includes('L001') ? 'other' : 'main'} ${tag(key, 'analysis')}`),
    ),
  ].sort()
}

test('before any service runs, list and status show what the vans have sent and what waits', async () => {
  await Promise.all([
    succeeds('agent', main, '--vehicle', 'van-1'),
    succeeds('agent', main, '--vehicle', 'van-2', '--reduce'),
    site.cli('agent', main, '--vehicle', 'van-3'),
    succeeds('agent', other),
  ])
  expect((await json('list')).campaigns).toMatchObject([
    { campaign: MAIN, locations: 9, waiting: 9, vehicles: ['van-1', 'van-2', 'van-3'], analyses: [] },
    { campaign: OTHER, locations: 2, waiting: 2 },
  ])
  const { stages, vans, attention } = await json('status')
  // Five locations went raw, each with 64 snapshots.
  expect(stages[0]).toEqual({ name: 'delay-profile', state: 'not running', instances: 0, backlog: 5 * 64 })
  expect(vans[1]).toMatchObject({ campaign: MAIN, vehicle: 'van-2', locations: 2, waiting: 2, lastLocation: 'L004' })
  expect(Math.abs(Date.parse(vans[1].lastSentAt) - Date.now())).toBeLessThan(600_000)
  expect(attention[0]).toMatch(/^delay-profile is not running, and has 320 records/)
  expect(await site.cli('status', '--check')).toMatchObject({
    code: 2,
    stdout: expect.stringMatching(/delay-profile +not running +0 +320/),
  })
})

test('service all refuses a short token, and prints the address of its page', async () => {
  expect(await site.cli('service', 'all', '--monitor-token', 'x')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('too short'),
  })
  services = await site.service('all', ...LIVE).healthy()
  expect((await fetch(await pageUrl())).status).toBe(200)
})

test('list counts the locations of each analysis, and gives their sizes', async () => {
  await succeeds('exclude', MAIN, 'L003', '--reason', 'no: a bus # stood\nin the way')
  await succeeds('exclude', MAIN, 'L002', '--undo')
  await exported(MAIN)
  await Promise.all(
    [MAIN, OTHER].map((campaign) => site.cli('replay', campaign, '--analysis', 'strict', '--set', 'delayRangeDb=10')),
  )
  const counts = { locations: 9, complete: 7, failed: 1, excluded: 1, finished: true }
  const sweeps = (await site.stored('Sweep')).filter(({ campaign }) => campaign === MAIN)
  expect((await json('list')).campaigns[0]).toMatchObject({
    waiting: 0,
    rawBytes: 3 * (statSync(join(main, 'L001.npy')).size - 128),
    sweepBytes: sweeps.reduce((sum, { lagSums, meanSnapshot }) => sum + lagSums.length + meanSnapshot.length, 0),
    analyses: [
      { name: 'live', ...counts, settings: { delayRangeDb: 25 } },
      { name: 'strict', ...counts, settings: { delayRangeDb: 10 } },
    ],
  })
  expect(await succeeds('list')).toMatch(/青山 "1" +strict +paper +9 +7 +0 +1 +1 +[\d.]+ kB/)
  expect((await json('status')).attention).toContainEqual(expect.stringMatching(/have failed: L005/))
})

test('analyze of an archive equals export, for raw, reduced, unreadable and listed locations with exclusions', async () => {
  const said = await succeeds('archive', MAIN, '--out', archive)
  expect(said).toMatch(/9 locations.*raw data of 2 takes is not.*--set delayRangeDb=25/s)
  const expected = await exported(MAIN)
  assertSameResults(expected, await analyzed(archive, ...LIVE))
  expect(readCsv(expected, 'locations.csv').filter(({ status }) => status === 'excluded')).toMatchObject([
    { location: 'L003' },
  ])

  // What an agent would send from the archive is what was measured, raw data included.
  const first = (await loadCampaign(archive)).locations.find(({ take }) => take.location === 'L001')
  const samples = []
  for await (const { type, body } of takeMessages(await openLocation(first as CampaignLocation), { reduce: false })) {
    if (type === 'Snapshot') samples.push(body.samples)
  }
  const recorded = readFileSync(join(main, 'L001.npy')).subarray(128)
  expect(Buffer.concat(samples).equals(recorded)).toBe(true)
  expect(await site.cli('archive', MAIN, '--out', archive)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('not empty'),
  })
})

test('a damaged file of an archive fails its own location', async () => {
  const small = join(scratch(), 'small')
  await succeeds('archive', OTHER, '--out', small, '--no-raw')
  const folder = join(small, 'takes', readdirSync(join(small, 'takes')).sort()[0])
  expect(readdirSync(folder)).toEqual(['sweeps.avro', 'take.avro'])
  truncateSync(join(folder, 'sweeps.avro'), 50_000)
  const out = scratch()
  expect(await runCli(['analyze', small, '--out', out])).toMatchObject({ code: 2 })
  expect(
    readCsv(out, 'locations.csv')
      .map(({ status }) => status)
      .sort(),
  ).toEqual(['complete', 'failed'])
  expect(readFileSync(join(out, 'locations.csv'), 'utf8')).toContain('sweeps.avro')
})

test('dead-letters lists, retries and dismisses', async () => {
  const snapshot = (await messagesOf(other))[0][1]
  if (snapshot.type !== 'Snapshot') throw new Error('the second message is a snapshot')
  const conflict = { ...snapshot.body, samples: new Uint8Array(snapshot.body.samples.length) }
  await site.publish([{ type: 'Snapshot', body: conflict }])
  await site.bus.transport.send([
    { topic: site.bus.nameOf('sweeps'), partition: 0, key: 'junk', value: Buffer.from('\x1b[2J') },
  ])
  const letters = async (...args: string[]) => (await json('dead-letters', ...args)).deadLetters
  await until('both are refused', async () => (await letters()).length === 2)
  const [letter, ...others] = await letters('--campaign', OTHER)
  expect([letter, others]).toMatchObject([{ stage: 'delay-profile', code: 'MESSAGE_CONFLICT', location: 'L001' }, []])
  expect(await succeeds('dead-letters')).toContain(`${letter.id}  MESSAGE_CONFLICT in delay-profile`)
  expect((await json('status')).deadLetters).toBe(2)

  for (const args of [['dismiss'], ['dismiss', 'nonesuch']])
    expect(await site.cli('dead-letters', ...args)).toMatchObject({ code: 1 })
  expect(await site.cli('dead-letters', 'retry', '--all')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/cannot be retried.*1 message sent/s),
  })
  const again = await until('it is refused again', async () => (await letters('--campaign', OTHER))[0])
  expect(again.offset).not.toBe(letter.offset)
  await succeeds('dead-letters', 'dismiss', again.id)
  expect(await letters()).toMatchObject([{ campaign: null }])
  await succeeds('dead-letters', 'dismiss', '--all')
  expect(await succeeds('dead-letters')).toContain('no dead letters')
})

test('delete says what would go, and deletes nothing unless it is told to', async () => {
  const { code, stderr } = await site.cli('delete', MAIN)
  expect([code, stderr]).toEqual([1, expect.stringMatching(/9 locations.*"strict".*cannot erase.*--yes/s)])
  for (const args of [['nonesuch'], [MAIN, '--analysis', 'live'], [MAIN, '--analysis', 'nonesuch']]) {
    expect(await site.cli('delete', ...args, '--yes')).toMatchObject({ code: 1 })
  }
  expect(await site.stored('LocationResult')).toContainEqual(
    expect.objectContaining({ take: expect.objectContaining({ campaign: MAIN }) }),
  )
})

test('a deleted analysis is gone everywhere, and its name can be used again', async () => {
  await expect.poll(inInflux, { timeout: 60_000 }).toEqual(['main live', 'main strict', 'other live', 'other strict'])
  expect(await reportStatus(MAIN, 'strict')).toBe(200)
  await succeeds('delete', MAIN, '--analysis', 'strict', '--yes')
  expect(await inInflux()).toEqual(['main live', 'other live', 'other strict'])
  expect(await (await fetch(`${await pageUrl()}?${new URLSearchParams({ campaign: MAIN })}`)).text()).not.toContain(
    'strict',
  )
  expect(await site.cli('export', MAIN, '--analysis', 'strict', '--out', scratch())).toMatchObject({ code: 1 })

  await site.cli('replay', MAIN, '--analysis', 'strict', '--set', 'delayRangeDb=12')
  assertSameResults(await exported(MAIN, '--analysis', 'strict'), await analyzed(archive, '--set', 'delayRangeDb=12'))

  // The areas are published again even if they equal the deleted ones.
  await succeeds('delete', OTHER, '--analysis', 'strict', '--yes')
  await succeeds('replay', OTHER, '--analysis', 'strict', '--set', 'delayRangeDb=10')
  await awaitAreas(site, OTHER, 'strict')
})

test('a campaign that is deleted while the services are down stays deleted, and the other stays whole', async () => {
  expect(await services.stop()).toBe(0)
  expect(await succeeds('delete', MAIN, '--yes')).toContain('influx-sink drops them when it next runs')
  services = await site.service('all', ...LIVE).healthy()
  await expect.poll(inInflux, { timeout: 60_000 }).toEqual(['other live', 'other strict'])
  expect((await json('list')).campaigns).toMatchObject([{ campaign: OTHER, locations: 2 }])
  expect(await site.cli('export', MAIN, '--out', scratch())).toMatchObject({ code: 1 })
  assertSameResults(await exported(OTHER), await analyzed(other, ...LIVE))
  expect((await json('status')).attention.filter((text: string) => !text.includes('in doubt'))).toEqual([])
})

test("a deleted campaign's name can be used for other data, and an archive can be sent back", async () => {
  await succeeds('delete', OTHER, '--yes')
  expect(await inInflux()).toEqual([])
  const fresh = await simulateInto(scratch(), { campaign: OTHER, locations: 1, seed: 3, sounder: 'gimbal' })
  await succeeds('agent', fresh)
  assertSameResults(await exported(OTHER), await analyzed(fresh, ...LIVE))
  await awaitAreas(site, OTHER)
  const again = join(scratch(), 'again')
  expect(await succeeds('archive', OTHER, '--out', again)).toMatch(/^1 location .* in 1 take.*\nTo get/m)
  assertSameResults(await analyzed(again, ...LIVE), await analyzed(fresh, ...LIVE))
  await succeeds('replay', OTHER, '--analysis', 'raw', '--from', 'raw', ...LIVE)
  assertSameResults(await exported(OTHER, '--analysis', 'raw'), await analyzed(fresh, ...LIVE))

  expect(await site.cli('agent', archive)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('8 sent, 1 failed'),
  })
  assertSameResults(await exported(MAIN), await analyzed(archive, ...LIVE))
  expect(await json('dead-letters')).toEqual({ deadLetters: [] })
  await expect.poll(inInflux, { timeout: 60_000 }).toEqual(['main live', 'other live', 'other raw'])
})

test('status names a stage that runs and makes no progress', async () => {
  await services.stop()
  const frozen = await site.service('delay-profile', '--session-timeout-ms', '120000').healthy()
  frozen.run.child.kill('SIGSTOP')
  await site.publish((await messagesOf(other))[1].slice(1, 4))
  const { stages, attention } = await json('status', '--wait', '1')
  expect(stages[0]).toEqual({ name: 'delay-profile', state: 'stalled', instances: 1, backlog: 3 })
  expect(attention[0]).toContain('no progress')
})
