// What real campaigns do, against `service all`.
import { Publisher, type WholeMessage } from '@polarstream/bus'
import type { Message, Snapshot } from '@polarstream/schemas'
import { encodeMessage } from '@polarstream/schemas/codec'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { readCsv, readJson, scratchFolders } from '../support/cli.ts'
import { withFields } from '../support/full-size.ts'
import { Installation, type Instance } from '../support/installation.ts'
import { startKafka, type TestKafka } from '../support/stack.ts'
import { analyzed, assertSameResults, awaitAreas, messagesOf, simulateInto } from '../support/stored-campaign.ts'
import { until } from '../support/until.ts'

const scratch = scratchFolders(afterAll)
let kafka: TestKafka
let site: Installation
let services: Instance

const startServices = (...args: string[]) => site.service('all', '--idle-seconds', '2', ...args).healthy()

beforeAll(async () => {
  kafka = await startKafka()
  site = await Installation.open(kafka, { POLARSTREAM_SESSION_TIMEOUT_MS: '2500' })
  services = await startServices()
})
afterAll(async () => {
  await site?.close()
  await kafka?.remove()
})

async function campaignOf(campaign: string, options = {}) {
  const folder = await simulateInto(scratch(), { campaign, locations: 4, ...options })
  return { folder, locations: await messagesOf(folder) }
}

async function exported(campaign: string) {
  const out = scratch()
  const { code, stderr } = await site.cli('export', campaign, '--out', out)
  expect(code, stderr).not.toBe(1)
  const rows = readCsv(out, 'locations.csv')
  const row = (location: string) => rows.find((one) => one.location === location) as Record<string, string>
  return { out, code, rows, row, warnings: readJson(out, 'analysis.json').warnings as string[] }
}

async function expectEqualExport(campaign: string, folder: string): Promise<void> {
  const { out, code } = await exported(campaign)
  assertSameResults(out, await analyzed(folder))
  expect(code).toBe(0)
}

async function countInArea(campaign: string, area: string) {
  return (await site.stored('AreaResult')).findLast((one) => one.campaign === campaign && one.area === area)?.locations
}

const isSnapshot = (message: WholeMessage): message is Message<'Snapshot'> => message.type === 'Snapshot'

test('a location without its H pass is partial and left out, and the pass completes it after a crash', async () => {
  const { folder, locations } = await campaignOf('late-pass')
  const [first, ...others] = locations
  const vPass = first.slice(0, 1 + 8 * 4)
  await site.publish([...vPass, ...others.flat()])
  const early = await exported('late-pass')
  expect(early.code).toBe(2)
  expect(early.row('L001').status).toBe('partial')
  expect(early.warnings.join()).toMatch(/L001: .*H pass/)
  await until('L004 alone is counted', async () => (await countInArea('late-pass', 'sim-downtown')) === 1)
  expect(await services.metric('polarstream_open_locations{stage="path-extraction",state="idle"}')).toBe(1)

  await services.stop('SIGKILL')
  services = await startServices()
  await site.publish(first.slice(vPass.length))
  await expectEqualExport('late-pass', folder)
  await awaitAreas(site, 'late-pass')
  expect(await services.metric('polarstream_open_locations')).toBe(0)
})

test('a sweep that is short of snapshots is used and flagged, and the late snapshots mend it', async () => {
  const { folder, locations } = await campaignOf('short-sweep', { locations: 1 })
  const late = locations[0].splice(3, 2)
  await site.publish(locations[0])
  const early = await exported('short-sweep')
  expect(early.row('L001').status).toBe('complete')
  expect(early.warnings.join()).toMatch(/L001: .*snapshots/)
  await site.publish(late)
  await expectEqualExport('short-sweep', folder)
})

test('a retake replaces the earlier take everywhere, even if that arrives last', async () => {
  const earlier = await campaignOf('retake', { seed: 7, locations: 2 })
  const { folder, locations } = await campaignOf('retake', { seed: 8, locations: 2 })
  const inOldArea = (messages: WholeMessage[]) => withFields(messages, { area: 'old' })
  await site.publish(inOldArea(earlier.locations[0]))
  await until('the first take is counted', async () => (await countInArea('retake', 'old')) === 1)
  await site.publish([...withFields(locations.flat(), { take: 2 }), ...inOldArea(earlier.locations[1])])

  const { out, rows } = await exported('retake')
  const expected = await analyzed(folder)
  const withoutTake = (table: Record<string, string>[]) => table.map(({ take, ...rest }) => rest)
  expect(withoutTake(rows)).toEqual(withoutTake(readCsv(expected, 'locations.csv')))
  expect(withoutTake(readCsv(out, 'paths.csv'))).toEqual(withoutTake(readCsv(expected, 'paths.csv')))
  await until('the old area is empty', async () => (await countInArea('retake', 'old')) === 0)
})

test('an excluded location leaves the area figures, and --undo brings it back', async () => {
  const { folder, locations } = await campaignOf('exclusion')
  await site.publish(locations.flat())
  await expectEqualExport('exclusion', folder)
  expect((await site.cli('exclude', 'exclusion', 'L004', '--reason', 'a bus stood in the way')).code).toBe(0)
  const { code, row, warnings } = await exported('exclusion')
  expect([code, row('L004').status, row('L001').status]).toEqual([0, 'excluded', 'complete'])
  expect(warnings.join()).toContain('a bus stood in the way')
  await until('the area has lost it', async () => (await countInArea('exclusion', 'sim-downtown')) === 1)

  expect((await site.cli('exclude', 'exclusion', 'L004', '--undo')).code).toBe(0)
  await expectEqualExport('exclusion', folder)
  await awaitAreas(site, 'exclusion')
  const typo = await site.cli('exclude', 'exclusion', 'L0O4')
  expect([typo.code, typo.stderr]).toEqual([1, expect.stringContaining('did you mean "L004"?')])
})

test('a sounder whose messages need fragments loses none in a crash between two slices', async () => {
  const { folder, locations } = await campaignOf('big', {
    locations: 1,
    azimuths: 2,
    snapshots: 2,
    elements: 32,
    taps: 4096,
  })
  const publisher = new Publisher(site.bus)
  const records = locations[0].map((message) => publisher.encode(message))
  expect(records[1]).toHaveLength(3)
  await publisher.send(records.map(([first]) => first))
  await until('the first slices are in a checkpoint', async () => services.run.stderr.includes('lacks fragments'))
  await until(
    'nothing is left to read',
    async () => (await services.metric('polarstream_lag_records{stage="delay')) === 0,
  )
  await services.stop('SIGKILL')
  services = await startServices()
  await publisher.send(records.flatMap((slices) => slices.slice(1)))
  await expectEqualExport('big', folder)
})

test('messages on the wrong partition are forwarded, not lost', async () => {
  const { folder, locations } = await campaignOf('misrouted', { locations: 2 })
  const publisher = new Publisher(site.bus)
  const records = locations.flat().flatMap((message) => publisher.encode(message))
  await publisher.send(records.map((record, at) => ({ ...record, partition: at % 12 })))
  await expectEqualExport('misrouted', folder)
  expect(await services.metric('polarstream_forwarded_total')).toBeGreaterThan(100)
})

test('a campaign keeps its live settings when an instance with other settings takes over', async () => {
  const { folder, locations } = await campaignOf('one-set-of-settings')
  await site.publish(locations.slice(0, 2).flat())
  await exported('one-set-of-settings')
  expect(await services.stop('SIGINT')).toBe(0)
  services = await startServices('--set', 'delayRangeDb=10')
  const next = await campaignOf('next-campaign', { locations: 2 })
  await site.publish([...locations.slice(2), ...next.locations].flat())

  await expectEqualExport('one-set-of-settings', folder)
  expect(services.logs()).toContainEqual(expect.objectContaining({ level: 'warn', kept: ['delayRangeDb=30'] }))
  assertSameResults((await exported('next-campaign')).out, await analyzed(next.folder, '--set', 'delayRangeDb=10'))
  await services.stop()
  services = await startServices()
})

test('bad messages become dead letters with their reasons, and their partitions move on', async () => {
  const { folder, locations } = await campaignOf('spoilt', { locations: 1 })
  const [messages] = locations
  const publisher = new Publisher(site.bus)
  const snapshot = messages.find(isSnapshot) as Message<'Snapshot'>
  const [record] = publisher.encode(snapshot)
  const sound = record.value as Buffer
  const like = (fields: Partial<Snapshot>) => ({ ...snapshot, body: { ...snapshot.body, ...fields } })
  const fragment = { digest: 'a'.repeat(64), index: 0, count: 1, totalBytes: 3, slice: Buffer.from('abc') }
  const taps = sound.indexOf(Buffer.from([16, 0x80, 0x01])) + 1
  const values = [
    Buffer.from('not Avro'),
    null,
    sound.subarray(0, 100),
    Buffer.concat([Buffer.from('c3010102030405060708', 'hex'), sound.subarray(10)]),
    Buffer.concat([sound.subarray(0, taps), Buffer.from('feffffff0f', 'hex'), sound.subarray(taps + 2)]),
    encodeMessage({ type: 'Fragment', body: fragment }),
    encodeMessage(messages[0]),
  ]
  await publisher.send(values.map((value) => ({ ...record, value })))
  await publisher.send([{ ...record, topic: site.bus.nameOf('locations'), partition: 0, value: Buffer.from('junk') }])
  await site.publish(messages)
  await site.publish([
    like({ samples: snapshot.body.samples.map((byte) => byte ^ 1) }),
    like({ azimuthDeg: 7, snapshotCount: 1 }),
    like({ location: 'no-take', snapshotCount: 1 }),
  ])

  const { out, code, warnings } = await exported('spoilt')
  expect(readCsv(out, 'paths.csv')).toEqual(readCsv(await analyzed(folder), 'paths.csv'))
  const letters = await until('all are refused', async () => {
    const stored = await site.stored('DeadLetter')
    return stored.length >= 11 && stored
  })
  expect(letters.map(({ stage, code, reason }) => `${stage} ${code} ${reason}`).sort()).toEqual(
    [
      /^aggregator MESSAGE_MALFORMED .*header/,
      /^delay-profile MESSAGE_CONFLICT .*other samples/,
      /^delay-profile MESSAGE_MALFORMED it declares a value of 8192 bytes/,
      /^delay-profile MESSAGE_MALFORMED it has no value/,
      /^delay-profile MESSAGE_MALFORMED it lacks the header/,
      /^delay-profile MESSAGE_MALFORMED its fragments do not add up/,
      /^delay-profile MESSAGE_MISPLACED a Take message belongs in the topic sweeps/,
      /^delay-profile MESSAGE_OVERSIZED taps is 2147483647/,
      /^delay-profile MESSAGE_UNKNOWN_SCHEMA .*0102030405060708/,
      /^path-extraction MESSAGE_CONFLICT .*has no Take message/,
      /^path-extraction MESSAGE_CONFLICT .*not among the passes and azimuths/,
    ].map((pattern) => expect.stringMatching(pattern)),
  )
  expect(await services.metric('polarstream_dead_letters_total')).toBe(11)
  expect(warnings.join('\n')).toMatch(/dead letter: a message of L001 .*other samples/)
  expect(warnings.join('\n')).toMatch(/dead letter: a message of L001 .*its schema/)
  expect([code, warnings[0]]).toEqual([2, 'no result, because their messages were refused: no-take'])
})

test('instances on one machine find their own ports, and /health tells when the broker is away', async () => {
  delete site.env.POLARSTREAM_METRICS_PORT
  const pair = [0, 1].map(() => site.service('aggregator'))
  await Promise.all(pair.map((instance) => instance.healthy()))
  const urls = pair.map((instance) => instance.logs()[0].metrics)
  expect(new Set(urls).size).toBe(2)
  for (const url of urls) expect(url).toMatch(/^http:\/\/127\.0\.0\.1:9[45]\d\d$/)
  await kafka.stop('SIGKILL')
  await until('it says so', async () => (await services.get('/health')).status === 503)
  expect(await services.stop()).toBe(0)
})
