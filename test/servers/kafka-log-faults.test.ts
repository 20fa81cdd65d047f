// Offsets that are reset, data that expires, topics that are changed, and logs that lose their tails.
import { join } from 'node:path'
import { findLogProblems, Publisher, pipelineLag, readDeadLetters, type WholeMessage } from '@polarstream/bus'
import type { Take } from '@polarstream/schemas'
import type { Topic } from '@polarstream/topology'
import kafkajs from 'kafkajs'
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest'
import { asOperator, cutTail } from '../support/broken-logs.ts'
import { readCsv, readJson, scratchFolders } from '../support/cli.ts'
import { startKafkaBehindLink } from '../support/cluster.ts'
import { withFields } from '../support/full-size.ts'
import { Installation } from '../support/installation.ts'
import type { TestKafka } from '../support/stack.ts'
import { analyzed, assertSameResults, messagesOf, simulateInto } from '../support/stored-campaign.ts'
import { until } from '../support/until.ts'

const scratch = scratchFolders(afterAll)
const sites: Installation[] = []
let broker: Awaited<ReturnType<typeof startKafkaBehindLink>>
let kafka: TestKafka
/** The messages of the six locations of the campaign `c`, raw and reduced, and what `analyze` makes of them. */
let raw: WholeMessage[][]
let reduced: WholeMessage[][]
let expected: string

beforeAll(async () => {
  const folder = await simulateInto(scratch(), { campaign: 'c' })
  ;[broker, raw, reduced, expected] = await Promise.all([
    startKafkaBehindLink(),
    messagesOf(folder),
    messagesOf(folder, true),
    analyzed(folder),
  ])
  kafka = broker.kafka
})
afterEach(() => Promise.all(sites.splice(0).map((site) => site.close())))
afterAll(() => Promise.all([broker?.link.close(), kafka?.remove()]))

async function newSite(env: Record<string, string> = {}): Promise<Installation> {
  sites.push(await Installation.open(kafka, env))
  return sites[sites.length - 1]
}

const startStages = (site: Installation, idleSeconds = 2) => site.service('all', '--idle-seconds', String(idleSeconds))
const openCodes = async (site: Installation) => (await readDeadLetters(site.context)).map(({ code }) => code)
const problemCodes = async (site: Installation) => (await findLogProblems(site.context)).map(({ code }) => code)

async function exported(site: Installation, ...args: string[]) {
  const out = scratch()
  const { code, stderr } = await site.cli('export', 'c', '--out', out, ...args)
  return { out, code, stderr, warnings: code === 1 ? '' : readJson(out, 'analysis.json').warnings.join('\n') }
}

/** The warnings are not compared, as they may tell of the fault. */
async function expectAllResults(site: Installation, ...args: string[]) {
  const result = await exported(site, ...args)
  expect(result.code, result.stderr).toBe(0)
  for (const name of ['locations.csv', 'paths.csv']) expect(readCsv(result.out, name)).toEqual(readCsv(expected, name))
  return result
}

/** As retention would, in the partitions that `chosen` picks. */
async function expire(site: Installation, topic: Topic, chosen = (_: number) => true): Promise<void> {
  const ranges = (await site.bus.ranges(topic)).filter(({ partition }) => chosen(partition))
  const name = site.bus.nameOf(topic)
  await site.bus.admin.deleteRecords(ranges.map(({ partition, high }) => ({ topic: name, partition, next: high })))
}

function grow(site: Installation, topics: Topic[], count: number) {
  const topicPartitions = topics.map((topic) => ({ topic: site.bus.nameOf(topic), count }))
  return asOperator(kafka, (admin) => admin.createPartitions({ topicPartitions }))
}

const revised = (messages: WholeMessage[], change: (take: Take) => Partial<Take>): WholeMessage => {
  const take = messages.at(-1)?.body as Take
  return { type: 'Take', body: { ...take, revision: take.revision + 1, ...change(take) } }
}

test('offsets that are reset hide no backlog, and offsets that expire make a stage fetch nothing twice', async () => {
  const site = await newSite()
  const first = startStages(site)
  // A stage checks the last record of each partition, which fetches its whole batch. So each batch has one message.
  const publishSingly = async (messages: WholeMessage[]) => {
    for (const message of messages) await site.publish([message])
  }
  await publishSingly(raw.slice(0, 5).flat())
  await exported(site)
  await first.stop()
  await publishSingly(raw[5])
  const [groupId, topic] = ['delay-profile', 'impulse-responses'].map((name) => site.bus.nameOf(name))
  const ends = await site.bus.ranges('impulse-responses')
  const partitions = ends.map(({ partition, high }) => ({ partition, offset: String(high) }))
  await asOperator(kafka, (admin) => admin.setOffsets({ groupId, topic, partitions }))
  expect(await pipelineLag(site.bus, ['delay-profile'])).toMatchObject([{ lag: 64 }])
  const second = startStages(site)
  assertSameResults((await expectAllResults(site)).out, expected)
  await second.stop()

  await site.bus.admin.deleteGroups([groupId])
  const before = broker.link.bytes.down
  await site.service('delay-profile', '--brokers', broker.env.POLARSTREAM_BROKERS).healthy()
  await until('the offsets are back', async () =>
    (await site.bus.admin.committed(groupId, topic)).every((offset, at) => offset === ends[at].high),
  )
  await site.publish(withFields(raw[0].slice(1, 5), { location: 'later' }))
  await until('it has read on', async () => (await site.stored('Sweep')).some(({ location }) => location === 'later'))
  // The snapshots that are stored have 3.1 MB.
  expect(broker.link.bytes.down - before).toBeLessThan(1e6)
})

test('a replay from raw data that has expired says so, and so does its export', async () => {
  const site = await newSite()
  startStages(site)
  await site.publish(raw.slice(0, 4).flat())
  await exported(site)
  await expire(site, 'impulse-responses')
  const none = await site.cli('replay', 'c', '--analysis', 'again', '--from', 'raw')
  expect([none.code, none.stderr]).toEqual([1, expect.stringMatching(/raw data of "c" has expired.*--from sweeps/)])

  await site.publish(raw.slice(4).flat())
  const some = await site.cli('replay', 'c', '--analysis', 'again', '--from', 'raw')
  const named = /raw data of L001, L002, L003, L004 has expired/
  expect([some.code, some.stderr]).toEqual([2, expect.stringMatching(named)])
  expect(await exported(site, '--analysis', 'again')).toMatchObject({ code: 2, warnings: expect.stringMatching(named) })
  expect((await site.cli('replay', 'c', '--analysis', 'again')).code).toBe(0)
  await expectAllResults(site, '--analysis', 'again')
})

test('added partitions split no take, also where only the first release has run before', async () => {
  const site = await newSite()
  const first = startStages(site)
  await site.publish([...raw.slice(0, 5).flat(), ...raw[5].slice(0, 30)])
  await exported(site)
  await first.stop()
  // The first release noted no partition counts. Records before a tombstone still count, so the topic is copied.
  const state = site.bus.nameOf('path-extraction-state')
  const copies = []
  for (const { partition, high } of await site.bus.ranges('path-extraction-state')) {
    for await (const records of site.bus.transport.read(state, partition, 0, high)) {
      for (const { key, value } of records)
        if (key && key !== 'partitions') copies.push({ topic: state, partition, key, value })
    }
  }
  await site.bus.admin.deleteTopics([state])
  await until('it is made again', () =>
    site.bus.admin.ensureTopics([{ name: state, partitions: 12, config: { 'cleanup.policy': 'compact' } }]).then(
      () => true,
      () => false,
    ),
  )
  await site.bus.transport.send(copies)
  await grow(site, ['sweeps'], 16)
  const services = await startStages(site).healthy()
  await grow(site, ['impulse-responses', 'delay-profile-state'], 16)
  for (const topic of ['sweeps', 'impulse-responses'] as const) {
    await until('all brokers know', async () => (await site.bus.ranges(topic)).length === 16)
  }
  await site.publish([...raw[5].slice(30), ...raw.map((messages) => revised(messages, () => ({ headingDeg: 90 })))])
  const turned = await exported(site)
  expect(readCsv(turned.out, 'locations.csv').map(({ status }) => status)).toEqual(Array(6).fill('complete'))
  expect(turned.stderr).toMatch(/sweeps has grown from 12 to 16 partitions; results stay right/)
  expect(await services.metric('polarstream_forwarded_total')).toBeGreaterThan(0)
  await site.publish(raw.map((messages) => revised(messages, ({ revision }) => ({ revision: revision + 2 }))))
  assertSameResults((await expectAllResults(site)).out, expected)

  // With its checkpoints rebuilt, the stage uses all partitions.
  await services.stop()
  await site.bus.admin.deleteTopics([state])
  await startStages(site).healthy()
  expect((await expectAllResults(site)).stderr).not.toMatch(/sweeps has grown/)
})

test('export names a sounder that was corrected for only some locations', async () => {
  const site = await newSite()
  startStages(site)
  const corrected = ({ recording }: Take) => ({
    recording: recording && { ...recording, sounder: { ...recording.sounder, elementSpacingWavelengths: 0.45 } },
  })
  await site.publish([...reduced.flat(), ...reduced.slice(1).map((messages) => revised(messages, corrected))])
  expect((await exported(site)).warnings).toMatch(/elementSpacingWavelengths: [\d.]+ at L001; 0.45 at L00/)
  await site.publish([revised(reduced[0], corrected)])
  expect((await exported(site)).warnings).not.toMatch(/elementSpacingWavelengths/)
})

test('limited retention and compaction are named, and so is each result or record that they have cost', async () => {
  const site = await newSite()
  const configure = (topic: Topic, name: string, value: string) => {
    const resource = { type: kafkajs.ConfigResourceTypes.TOPIC, name: site.bus.nameOf(topic) }
    const resources = [{ ...resource, configEntries: [{ name, value }] }]
    return asOperator(kafka, (admin) => admin.alterConfigs({ validateOnly: false, resources }))
  }
  expect(await problemCodes(site)).toEqual([])
  await configure('sweeps', 'retention.ms', '86400000')
  await configure('locations', 'cleanup.policy', 'compact,delete')
  await until('both are in force', async () => (await problemCodes(site)).includes('COMPACTED'))
  await site.publish(reduced[0])
  await expire(site, 'sweeps')
  expect(await problemCodes(site)).toContain('UNREAD_RECORDS_DELETED')

  const services = await startStages(site).healthy()
  await until('the log names them', () => /sweeps has retention.ms=86400000/.test(services.run.stderr))
  expect(await (await services.get('/health')).text()).toMatch(/locations is compacted/)
  await site.publish(reduced.slice(1, 3).flat())
  expect(await exported(site)).toMatchObject({
    code: 2,
    warnings: expect.stringMatching(/deleted before they were read/),
  })
  await expire(site, 'locations')
  await site.publish(reduced.slice(3).flat())
  expect((await exported(site)).warnings).toMatch(/locations has lost the latest result of L002, L003;/)
  await site.publish(reduced.slice(0, 3).flat())
  expect(readCsv((await exported(site)).out, 'paths.csv')).toEqual(readCsv(expected, 'paths.csv'))
})

test('after a power cut nothing is mixed or skipped, each loss is named, and sending again mends it', async () => {
  const [outputs, inputs, states] = [await newSite(), await newSite(), await newSite()]
  // The stages of `outputs` and `states` keep running. Those of `inputs` stop with three snapshots of one sweep.
  const [running, stopped] = [startStages(outputs), startStages(inputs, 600), startStages(states)]
  await Promise.all([outputs, states].map((site) => site.publish(raw.slice(0, 3).flat())))
  await inputs.publish(raw[0].slice(0, 4))
  await Promise.all([outputs, states].map((site) => exported(site)))
  await until('they are read', async () => (await stopped.metric('polarstream_open_sweeps')) === 1)
  await stopped.stop()

  await kafka.stop('SIGKILL')
  const lose = (site: Installation, topic: Topic, offset: number) => {
    for (let partition = 0; partition < site.bus.partitions(topic); partition++) {
      cutTail(join(kafka.folder, 'data'), site.bus.nameOf(topic), partition, offset)
    }
  }
  lose(outputs, 'sweeps', 1)
  lose(outputs, 'locations', 1)
  lose(inputs, 'impulse-responses', 0)
  for (const topic of ['delay-profile-state', 'path-extraction-state'] as const) lose(states, topic, 1)
  await kafka.start()

  // Other samples take the three offsets, and the log grows past the stage's position before the stage starts.
  const publisher = new Publisher(inputs.bus)
  const [{ partition }] = publisher.encode(raw[0][1])
  const others = raw[1].slice(1, 5).flatMap((message) => publisher.encode(message))
  await until('the broker takes them', () =>
    publisher.send(others.map((one) => ({ ...one, partition }))).then(
      () => true,
      () => false,
    ),
  )
  await inputs.publish([...raw[0].slice(4), raw[1][0], ...raw[1].slice(5), ...raw.slice(2).flat()])
  startStages(inputs)
  const short = await exported(inputs)
  expect(short.warnings).toMatch(/impulse-responses, partition \d+, has lost its last records/)
  expect(short.warnings).toMatch(/of L001 .*the broker lost snapshot 0/)
  const ofOthers = (folder: string) => readCsv(folder, 'paths.csv').filter(({ location }) => location !== 'L001')
  expect(ofOthers(short.out)).toEqual(ofOthers(expected))
  await inputs.publish(raw[0])
  await expectAllResults(inputs)
  expect(await openCodes(inputs)).toEqual(['RECORDS_LOST'])

  await until('the running stage has noticed', async () => (await openCodes(outputs)).includes('RECORDS_LOST'))
  const lacking = await exported(outputs)
  expect(lacking.code).not.toBe(0)
  expect(lacking.stderr + lacking.warnings).toMatch(/has lost the latest result of L00/)
  await outputs.publish(raw.flat())
  await expectAllResults(outputs)
  expect(running.running).toBe(true)

  await states.publish([...raw.slice(3).flat(), revised(raw[0], () => ({ headingDeg: 1 }))])
  await states.publish([revised(raw[0], ({ revision }) => ({ revision: revision + 2 }))])
  assertSameResults((await expectAllResults(states)).out, expected)
})

test('dead letters clear when a sound message, a higher revision or a retake mends their cause', async () => {
  const site = await newSite()
  startStages(site)
  const publisher = new Publisher(site.bus)
  const cutShort = (message: WholeMessage) =>
    publisher.encode(message).map((record) => ({ ...record, value: record.value.subarray(0, 30) }))
  const [one, two] = raw
  await publisher.send([...cutShort(one[1]), ...cutShort(one[0])])
  await site.publish([...one.slice(2, -1), ...two, revised(two, ({ revision }) => ({ revision, area: 'other' }))])
  await site.publish(withFields([reduced[1][1]], { azimuthDeg: 7 }))
  // L001 has two cut messages, and 16 sweeps without a Take. L002 has a conflicting Take, and a sweep with no place.
  await until('all are refused', async () => (await openCodes(site)).length === 20)
  const leaves = async (count: number, messages: WholeMessage[]) => {
    await site.publish(messages)
    await exported(site)
    expect(await openCodes(site)).toHaveLength(count)
  }
  await leaves(3, [one[0], two[0]])
  await leaves(2, [one[1]])
  await leaves(1, [revised(two, () => ({ area: 'other' }))])
  await leaves(0, withFields(two, { take: 2 }))
})

test('/health and the log tell of a stage that is kept from its records while the broker answers', async () => {
  const site = await newSite({ POLARSTREAM_SESSION_TIMEOUT_MS: '90000' })
  const watched = await site.service('delay-profile').healthy()
  const frozen = await site.service('delay-profile').healthy()
  // A member that joins starts a rebalance, and the whole group then waits for the frozen one.
  frozen.run.child.kill('SIGSTOP')
  site.service('delay-profile')
  const group = site.bus.nameOf('delay-profile')
  await until('the group waits', async () => (await site.bus.admin.describeGroup(group)).members.length === 3)
  // Chance decides which half of the partitions the watched instance has, so records must wait in all of them.
  const snapshots = raw.flat().filter(({ type }) => type === 'Snapshot')
  const partitionFor = (message: WholeMessage) => new Publisher(site.bus).encode(message)[0].partition
  const inEveryPartition = [...new Map(snapshots.map((message) => [partitionFor(message), message])).values()]
  expect(inEveryPartition).toHaveLength(site.bus.partitions('impulse-responses'))
  await until('the stall shows', async () => {
    await site.publish(inEveryPartition)
    return (await watched.get('/health')).status === 503
  })
  expect(await (await watched.get('/health')).json()).toMatchObject({
    broker: 'ok',
    stages: { 'delay-profile': 'stalled' },
    problems: [expect.stringMatching(/no progress for \d+ s with \d+ records waiting in impulse-responses/)],
  })
  expect(watched.logs()).toContainEqual(expect.objectContaining({ level: 'warn', msg: 'stalled' }))
  frozen.run.child.kill('SIGCONT')
  await watched.healthy()
})
