// One contract for both clients, on the real broker.
import { randomBytes } from 'node:crypto'
import { createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'
import { freePort } from '@polarstream/deploy'
import { type Admin, openAdmin, openTransport, type Transport, type TransportName } from '@polarstream/transport'
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest'
import { runPython } from '../support/python.ts'
import { rdkafkaEnv, startKafka, type TestKafka } from '../support/stack.ts'
import { listen, newTopic, numbered, readAll, TRANSPORTS } from '../support/transports.ts'
import { until } from '../support/until.ts'

const FOREIGN_PRODUCER = fileURLToPath(new URL('../support/foreign-producer.py', import.meta.url))
const CODECS = ['gzip', 'snappy', 'lz4', 'zstd']

let kafka: TestKafka
let admin: Admin
const opened: Transport[] = []

async function open(name: TransportName, connection = {}) {
  const transport = await openTransport({ ...kafka.connection, ...connection }, name)
  opened.push(transport)
  return transport
}

const keysOf = (records: { key: string | null }[]) => records.map(({ key }) => key)

beforeAll(async () => {
  Object.assign(process.env, await rdkafkaEnv())
  kafka = await startKafka({ properties: { 'log.cleaner.backoff.ms': 100 } })
  admin = await openAdmin(kafka.connection)
})
afterEach(() => Promise.all(opened.splice(0).map((transport) => transport.close())))
afterAll(async () => {
  await admin?.close()
  await kafka?.remove()
})

describe.each(TRANSPORTS)('%s', (name) => {
  const other = name === 'kafkajs' ? 'rdkafka' : 'kafkajs'

  test('megabytes for one partition, sent at once, reach the other client whole and in order', async () => {
    const topic = await newTopic(admin, 2)
    const values = [
      ...Array.from({ length: 30 }, () => randomBytes(131_072)),
      randomBytes(999_990),
      Buffer.alloc(0),
      null,
    ]
    const records = values.map((value, index) => ({ topic, partition: 1, key: `青${index}`, value }))
    const transport = await open(name)
    expect(transport.name).toBe(name)
    await Promise.all([records.slice(0, 20), records.slice(20, 21), records.slice(21)].map(transport.send))
    const heard = await listen(await open(other), topic, [topic])
    await until('all have arrived', () => heard.records.length === values.length)
    const shown = ({ key, value }: { key: string | null; value: Buffer | null }) => [key, value?.toString('hex')]
    expect(heard.records.map(shown)).toEqual(records.map(shown))
    expect(await admin.ranges(topic)).toEqual([
      { partition: 0, low: 0, high: 0 },
      { partition: 1, low: 0, high: values.length },
    ])
  })

  test('read gives the offsets asked for and no others, and ends with the log', async () => {
    const topic = await newTopic(admin)
    const transport = await open(name)
    await transport.send(numbered(topic, 0, 50))
    const read = async (from: number, to: number) => keysOf(await readAll(transport, topic, 0, from, to))
    const found = await Promise.all([read(17, 18), read(3, 6), read(48, 99), read(5, 5), read(70, 80)])
    expect(found).toEqual([['17'], ['3', '4', '5'], ['48', '49'], [], []])
  })

  test('a new member starts at the commit, and nothing is committed unasked', async () => {
    const topic = await newTopic(admin, 2)
    const transport = await open(name)
    await transport.send(numbered(topic, 0, 8, 2))
    const first = await listen(transport, topic, [topic])
    await until('all have arrived', () => first.records.length === 8)
    expect(await first.member.commit([{ topic, partition: 0, next: 3 }])).toBe(true)
    await first.member.close()
    expect(await first.member.commit([{ topic, partition: 1, next: 4 }])).toBe(false)
    expect(await admin.committed(topic, topic)).toEqual([3, null])
    const second = await listen(transport, topic, [topic])
    await until('the rest has arrived', () => second.records.length >= 5)
    expect(second.keys().sort()).toEqual(['1', '3', '5', '6', '7'])
  })

  test('it shares a group with the other client, and kept partitions start again at the commit', async () => {
    const [topic, twin] = [await newTopic(admin, 4), await newTopic(admin, 4)]
    const transport = await open(name)
    await transport.send(numbered(topic, 0, 8, 4))
    const first = await listen(transport, topic, [topic, twin])
    await until('one member has all', () => first.records.length === 8)
    const second = await listen(await open(other), topic, [topic, twin])
    await until('each has half', () => [first, second].every((one) => one.holds(4) && one.records.length === 4))
    expect([...first.keys(), ...second.keys()].sort()).toEqual(keysOf(numbered(topic, 0, 8)))
    expect(new Set(first.assignments.at(-1)?.map(({ partition }) => partition)).size).toBe(2)
    await second.member.close()
    await until('the first has all again', () => first.holds(8) && first.records.length === 8)
  })

  test('a handler that outlasts the session, or holds the event loop, does not cost the membership', async () => {
    const topic = await newTopic(admin)
    const transport = await open(name, { sessionTimeoutMs: 3000 })
    await transport.send(numbered(topic, 0, 1))
    let committed: boolean | undefined
    const heard = await listen(transport, topic, [topic], async () => {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000)
      await new Promise((resolve) => setTimeout(resolve, 3000))
      committed = await heard.member.commit([{ topic, partition: 0, next: 1 }])
    })
    await until('the handler is done', () => committed !== undefined)
    expect([committed, heard.assignments.length]).toEqual([true, 1])
  })

  test('a handler that throws ends the member, even with an error that looks like an outage', async () => {
    const topic = await newTopic(admin)
    const transport = await open(name)
    await transport.send(numbered(topic, 0, 1))
    const thrown = Object.assign(new Error('mine'), { retriable: true })
    const heard = await listen(transport, topic, [topic], () => Promise.reject(thrown))
    expect(await until('it has stopped', () => heard.fatal)).toBe(thrown)
  })

  test.each([
    ['compressed batches', CODECS],
    ['transaction markers', ['transaction', 'gzip']],
  ])("other producers' %s neither stop it nor are skipped", async (_, kinds) => {
    const topic = await newTopic(admin)
    runPython([FOREIGN_PRODUCER, kafka.brokers, topic, ...kinds])
    const expected = kinds.flatMap((kind) => [0, 1, 2].map((index) => `${kind}-${index}`))
    const heard = await listen(await open(name), topic, [topic])
    await until('all have arrived', () => heard.records.length >= expected.length)
    expect(heard.keys()).toEqual(expected)
    for (const { key, value } of heard.records) expect(value?.toString() === key?.repeat(20_000)).toBe(true)
  })

  test('gaps left by compaction are passed', async () => {
    const config = { 'cleanup.policy': 'compact', 'segment.ms': '1', 'min.cleanable.dirty.ratio': '0' }
    const topic = await newTopic(admin, 1, config)
    const transport = await open(name)
    for (const key of 'abbbcd') await transport.send([{ topic, partition: 0, key, value: Buffer.from(key) }])
    await until('the log is compacted', async () => (await readAll(transport, topic, 0, 0, 6)).length === 4)
    expect(keysOf(await readAll(transport, topic, 0, 0, 3))).toEqual(['a'])
    const heard = await listen(transport, topic, [topic])
    await until('all have arrived', () => heard.records.length >= 4)
    expect(heard.records.map(({ offset }) => offset)).toEqual([0, 3, 4, 5])
  })

  test('a record that the topic will never take is refused, not tried for ever', async () => {
    const topic = await newTopic(admin, 1, { 'max.message.bytes': '1000' })
    const transport = await open(name)
    for (const bytes of [2000, 2_000_000]) {
      const sent = transport.send([{ topic, partition: 0, key: 'k', value: Buffer.alloc(bytes) }])
      await expect(sent).rejects.toMatchObject({ code: 'SERVER_REFUSED' })
    }
    await transport.send(numbered(topic, 0, 1))
  })
})

test('rdkafka carries an ordinary topic itself, and does not leave it all to its fallback', async () => {
  const { KafkaConsumer } = createRequire(import.meta.url)(process.env.POLARSTREAM_RDKAFKA_DIR as string)
  const disconnect = vi.spyOn(KafkaConsumer.prototype, 'disconnect')
  const topic = await newTopic(admin, 3)
  const transport = await open('rdkafka')
  const heard = await listen(transport, topic, [topic])
  for (const count of [100, 200]) {
    await transport.send(numbered(topic, count - 100, count, 3))
    await until('all have arrived', () => heard.records.length === count)
  }
  expect(disconnect).not.toHaveBeenCalled()
  await heard.member.close()
  expect(disconnect).toHaveBeenCalledOnce()
  disconnect.mockRestore()
})

test('kafkajs reports a batch that inflates past the limit, and the records behind it still come', async () => {
  const topic = await newTopic(admin)
  runPython([FOREIGN_PRODUCER, kafka.brokers, topic, 'bomb', 'lz4'])
  const records = await readAll(await open('kafkajs'), topic, 0, 0, 4)
  expect(records[0].unreadable).toMatch(/67108864 bytes/)
  expect(keysOf(records)).toEqual([null, 'lz4-0', 'lz4-1', 'lz4-2'])
})

test("a topic that someone else made gets our settings, but keeps its operator's", async () => {
  const name = await newTopic(admin, 1, { 'max.message.bytes': '5000' })
  await admin.ensureTopics([
    { name, partitions: 3, config: { 'max.message.bytes': '10', 'cleanup.policy': 'compact' } },
  ])
  const { Kafka, ConfigResourceTypes, logLevel } = await import('kafkajs')
  const witness = new Kafka({ ...kafka.connection, connectionTimeout: 30_000, logLevel: logLevel.NOTHING }).admin()
  const setting = async (key: string) => {
    const resources = [{ type: ConfigResourceTypes.TOPIC, name, configNames: [key] }]
    return (await witness.describeConfigs({ resources, includeSynonyms: false })).resources[0].configEntries[0]
      .configValue
  }
  await witness.connect()
  await until('the topic is compacted', async () => (await setting('cleanup.policy')) === 'compact')
  expect(await setting('max.message.bytes')).toBe('5000')
  await witness.disconnect()
})

test('a dead address in the list is passed over', async () => {
  const topic = await newTopic(admin)
  const transport = await open('kafkajs', { brokers: [`127.0.0.1:${await freePort()}`, kafka.brokers] })
  await transport.send(numbered(topic, 0, 1))
  expect(await admin.ranges(topic)).toMatchObject([{ high: 1 }])
})

test('both clients name the broker while it is down, and lose nothing when it comes back from a crash', async () => {
  const clients = await Promise.all(
    TRANSPORTS.map(async (name) => {
      const [topic, transport] = [await newTopic(admin), await open(name)]
      await transport.send(numbered(topic, 0, 3))
      const heard = await listen(transport, topic, [topic])
      await until('the first have arrived', () => heard.records.length === 3)
      return { topic, transport, heard }
    }),
  )
  await kafka.stop('SIGKILL')
  const message = expect.stringMatching(new RegExp(`^Kafka at ${kafka.brokers} is not available.*stack up`))
  await Promise.all(
    clients.map(async ({ topic, transport, heard }) => {
      await expect(transport.send(numbered(topic, 3, 4))).rejects.toMatchObject({ code: 'SERVER_UNAVAILABLE', message })
      expect(await heard.member.commit([{ topic, partition: 0, next: 1 }])).toBe(false)
    }),
  )
  await kafka.start()
  for (const { topic, transport, heard } of clients) {
    await transport.send(numbered(topic, 3, 6))
    await until('the rest have arrived', () => heard.records.length >= 6)
    expect([heard.keys(), heard.fatal]).toEqual([keysOf(numbered(topic, 0, 6)), undefined])
    await until('it can commit', () => heard.member.commit([{ topic, partition: 0, next: 6 }]))
  }
})
