// What the clients do when the stored data or the topics change under them, and the Admin interface.
import { closeSync, openSync, readFileSync, writeSync } from 'node:fs'
import { join } from 'node:path'
import { type Admin, openAdmin, openTransport, type Transport, type TransportName } from '@polarstream/transport'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { startCli } from '../support/cli.ts'
import { firstRelease } from '../support/first-release.ts'
import { rdkafkaEnv, startKafka, type TestKafka } from '../support/stack.ts'
import { asOperator, listen, newTopic, numbered, readAll, TRANSPORTS } from '../support/transports.ts'
import { until } from '../support/until.ts'

let kafka: TestKafka
let admin: Admin
const opened: Transport[] = []

async function open(name: TransportName) {
  const transport = await openTransport(kafka.connection, name)
  opened.push(transport)
  return transport
}

beforeAll(async () => {
  Object.assign(process.env, await rdkafkaEnv())
  kafka = await startKafka({ properties: { 'log.cleaner.backoff.ms': 100, 'group.max.size': 3 } })
  admin = await openAdmin(kafka.connection)
})
afterAll(async () => {
  await Promise.all([admin?.close(), ...opened.map((transport) => transport.close())])
  await kafka?.remove()
})

/** Stores three records in batches of their own, and then changes one bit of the second on the broker's disk. */
async function damagedTopic(): Promise<string> {
  const [topic, transport] = [await newTopic(admin), await open('kafkajs')]
  for (const key of ['first', 'second', 'third']) {
    await transport.send([{ topic, partition: 0, key, value: Buffer.from(`the ${key} value`) }])
  }
  const log = join(kafka.folder, 'data', `${topic}-0`, `${'0'.repeat(20)}.log`)
  const file = openSync(log, 'r+')
  writeSync(file, 'S', readFileSync(log).indexOf('second value'))
  closeSync(file)
  return topic
}

describe.concurrent.each(TRANSPORTS)('%s', (name) => {
  test('a member starts where onAssignment says, whatever the group has committed', async () => {
    const [topic, transport] = [await newTopic(admin, 2), await open(name)]
    const beforeMs = Date.now()
    await transport.send(numbered(topic, 0, 8, 2))
    const first = await listen(transport, topic, [topic])
    await until('it can commit', () => first.member.commit([0, 1].map((partition) => ({ topic, partition, next: 3 }))))
    await first.member.close()
    const heard = await listen(transport, topic, [topic], undefined, [{ topic, partition: 0, next: 1 }])
    await until('all have arrived', () => heard.records.length >= 4)
    expect(heard.keys().sort()).toEqual(['2', '4', '6', '7'])
    for (const { timestampMs } of heard.records) expect(timestampMs).toBeGreaterThanOrEqual(beforeMs)
  })

  test('records that were deleted before they were read are reported', async () => {
    const [topic, transport] = [await newTopic(admin), await open(name)]
    await transport.send(numbered(topic, 0, 6))
    await admin.deleteRecords([{ topic, partition: 0, next: 4 }])
    expect(await admin.ranges(topic)).toEqual([{ partition: 0, low: 4, high: 6 }])
    const heard = await listen(transport, topic, [topic], undefined, [{ topic, partition: 0, next: 1 }])
    await until('the rest has arrived', () => heard.records.length >= 2)
    expect([heard.keys(), heard.expired]).toEqual([['4', '5'], [{ topic, partition: 0, next: 1, low: 4 }]])
    expect(await readAll(transport, topic, 0, 0, 5)).toMatchObject([{ key: '4' }])
  })

  test('a member whose position is past the end of the log stops, and does not start over', async () => {
    const [topic, transport] = [await newTopic(admin), await open(name)]
    await transport.send(numbered(topic, 0, 3))
    const heard = await listen(transport, topic, [topic], undefined, [{ topic, partition: 0, next: 5 }])
    const message = expect.stringMatching(/ends at offset 3, but offset 5.*lost its last records/)
    expect(await until('it has stopped', () => heard.fatal)).toMatchObject({ code: 'NOT_FOUND', message })
    expect(heard.records).toEqual([])
  })

  test('partitions that are added are seen, written and consumed by clients that were already running', async () => {
    const [topic, transport] = [await newTopic(admin), await open(name)]
    await transport.send(numbered(topic, 0, 1))
    const heard = await listen(transport, topic, [topic])
    await until('it has its partition', () => heard.holds(1))
    expect(await readAll(transport, topic, 0, 0, 1)).toHaveLength(1)
    const topicPartitions = [{ topic, count: 2 }]
    await asOperator(kafka.connection, (operator) => operator.createPartitions({ topicPartitions }))
    await until('the count is fresh', async () => (await admin.ranges(topic)).length === 2)
    await transport.send(numbered(topic, 1, 2, 2))
    expect(await readAll(transport, topic, 1, 0, 1)).toMatchObject([{ key: '1' }])
    await until('the new partition is delivered', () => heard.keys().includes('1'))
  })

  test('a missing topic or partition is an error, and not an outage', async () => {
    const topic = await newTopic(admin)
    const heard = await listen(await open(name), 'none', ['none'])
    const failures = await Promise.all([
      (await open(name)).send(numbered('none', 0, 1)).catch((error) => error),
      (await open(name)).send(numbered(topic, 1, 2, 2)).catch((error) => error),
      readAll(await open(name), 'none', 0, 0, 1).catch((error) => error),
      until('the member has stopped', () => heard.fatal),
    ])
    expect(failures).toMatchObject(Array(4).fill({ code: 'NOT_FOUND' }))
  })

  test('a batch that compaction has emptied is passed', async () => {
    const config = { 'cleanup.policy': 'compact', 'segment.ms': '1', 'min.cleanable.dirty.ratio': '0' }
    const [topic, transport] = [await newTopic(admin, 1, config), await open(name)]
    // The broker keeps the last batch of an idempotent producer, even when all its records are gone.
    await (await open('rdkafka')).send(numbered(topic, 0, 3))
    const writer = await open('kafkajs')
    for (const [from, to] of [
      [0, 3],
      [3, 4],
      [4, 5],
    ])
      await writer.send(numbered(topic, from, to))
    await until('the log is compacted', async () => (await readAll(transport, topic, 0, 0, 8)).length === 5)
    expect(await readAll(transport, topic, 0, 0, 1)).toEqual([])
    expect(await readAll(transport, topic, 0, 2, 4)).toMatchObject([{ offset: 3, key: '0' }])
  })
})

describe.concurrent('one client or both', () => {
  test('kafkajs marks a record that was damaged on the disk, and goes on', async () => {
    const records = await readAll(await open('kafkajs'), await damagedTopic(), 0, 0, 3)
    expect(records.map(({ key, value, damaged }) => [key, String(value), damaged])).toEqual([
      ['first', 'the first value', undefined],
      ['second', '', true],
      ['third', 'the third value', undefined],
    ])
  })

  test('rdkafka stops at a batch that was damaged on the disk, and does not skip it', async () => {
    const failure = await readAll(await open('rdkafka'), await damagedTopic(), 0, 0, 3).catch((error) => error)
    expect(failure).toMatchObject({ code: 'SERVER_REFUSED', message: expect.stringContaining('fails its checksum') })
  })

  test('both clients and the first release share a group, and a full group is refused', async () => {
    const prefix = 'mixed.'
    const [group, topic] = [`${prefix}aggregator`, `${prefix}locations`]
    const env = { ...kafka.env, POLARSTREAM_TOPIC_PREFIX: prefix, POLARSTREAM_METRICS_PORT: '0' }
    const old = startCli(['service', 'aggregator'], env, join(await firstRelease(), 'dist/cli.js'))
    const shares = async () => {
      const { state, members } = await admin.describeGroup(group)
      return state === 'Stable' ? members.map(({ partitions }) => partitions.map(({ partition }) => partition)) : []
    }
    const sharedBy = async (count: number) => {
      const found = await until(`${count} share it`, () => shares().then((all) => all.length === count && all))
      expect((found as number[][]).flat().sort()).toEqual([0, 1, 2, 3])
    }
    try {
      await sharedBy(1)
      const ours = await Promise.all(TRANSPORTS.map(async (name) => listen(await open(name), group, [topic])))
      await sharedBy(3)
      const fourth = await listen(await open('kafkajs'), group, [topic])
      expect((await until('it is refused', () => fourth.fatal)).message).toContain('group.max.size')
      await expect(admin.deleteGroups([group])).rejects.toMatchObject({ code: 'SERVER_REFUSED' })
      old.child.kill()
      await sharedBy(2)
      expect(ours.map(({ fatal }) => fatal)).toEqual([undefined, undefined])
    } finally {
      old.child.kill('SIGKILL')
    }
  })

  test('groups and topics can be listed and deleted, and missing ones are no error', async () => {
    const topic = await newTopic(admin)
    const heard = await listen(await open('kafkajs'), topic, [topic])
    await until('it can commit', () => heard.member.commit([{ topic, partition: 0, next: 0 }]))
    await heard.member.close()
    expect(await admin.listGroups()).toContain(topic)
    expect(await admin.describeGroup(topic)).toEqual({ state: 'Empty', members: [] })
    await admin.deleteGroups([topic, 'no-such-group'])
    expect(await admin.describeGroup(topic)).toEqual({ state: 'Dead', members: [] })
    expect(await admin.existingTopics(['no-such-topic', topic])).toEqual([topic])
    await admin.deleteTopics([topic, 'no-such-topic'])
    await until('the topic is gone', async () => (await admin.existingTopics([topic])).length === 0)
  })

  test('a tuning setting that the cluster refuses is left out with a warning, but a required one is not', async () => {
    const tuning = { 'segment.bytes': '1', 'segment.ms': '3600000' }
    const spec = { name: 'tuned', partitions: 1, config: { 'retention.ms': '-1' }, tuning }
    // The second call finds the topic, as at every later start.
    for (const _ of [1, 2]) {
      expect(await admin.ensureTopics([spec])).toEqual([expect.stringMatching(/tuned \(segment.bytes=1\).*only tune/)])
    }
    expect(await admin.topicConfig('tuned')).toMatchObject({ 'retention.ms': '-1', 'segment.ms': '3600000' })
    const impossible = admin.ensureTopics([{ name: 'refused', partitions: 1, config: tuning }])
    await expect(impossible).rejects.toMatchObject({ code: 'SERVER_REFUSED' })
  })
})
