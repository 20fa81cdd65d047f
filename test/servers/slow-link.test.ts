// Both clients on bad links. The cases mostly wait, so they run at the same time, each on a link of its own.
import { randomBytes } from 'node:crypto'
import { type Admin, openAdmin, openTransport, type Transport, type TransportName } from '@polarstream/transport'
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'
import { startKafkaBehindLinks } from '../support/cluster.ts'
import type { Answer } from '../support/slow-link.ts'
import { rdkafkaEnv } from '../support/stack.ts'
import { listen, newTopic, numbered, readAll, TRANSPORTS } from '../support/transports.ts'
import { until } from '../support/until.ts'

const CASES = 6 * TRANSPORTS.length
vi.setConfig({ maxConcurrency: CASES })

let servers: Awaited<ReturnType<typeof startKafkaBehindLinks>>
let admin: Admin
let linksInUse = 0
const opened: Transport[] = []

beforeAll(async () => {
  Object.assign(process.env, await rdkafkaEnv())
  servers = await startKafkaBehindLinks(CASES)
  admin = await openAdmin(servers.kafka.connection)
})
afterAll(async () => {
  await Promise.all([admin?.close(), ...opened.map((transport) => transport.close())])
  await Promise.all([servers?.kafka.remove(), ...(servers?.uplinks ?? []).map(({ link }) => link.close())])
})

/** A client that has already written and read one record through its link. */
async function connected(name: TransportName) {
  const { link, connection } = servers.uplinks[linksInUse++]
  const [topic, transport] = [await newTopic(admin), await openTransport(connection, name)]
  opened.push(transport)
  await transport.send(numbered(topic, 0, 1))
  await readAll(transport, topic, 0, 0, 1)
  const large = (bytes: number) => [{ topic, partition: 0, key: 'large', value: randomBytes(bytes) }]
  return { link, topic, transport, large }
}

async function secondsFor(work: Promise<unknown>): Promise<number> {
  const startMs = performance.now()
  await work
  return (performance.now() - startMs) / 1000
}

/** Both responses begin with a throttle time and an error code. Zeros leave the other fields of a join empty. */
function refusal(apiKey: number, errorCode: number, bytes: number): Answer {
  const body = Buffer.alloc(bytes)
  body.writeInt16BE(errorCode, 4)
  return { apiKey, body }
}

const HEARTBEAT_REFUSALS = { 'its coordinator has moved': refusal(12, 16, 6), 'it is unknown': refusal(12, 25, 6) }
const JOIN_COORDINATOR_LOADING = refusal(11, 14, 20)

describe.concurrent.each(TRANSPORTS)('%s', (name) => {
  test.each(Object.entries(HEARTBEAT_REFUSALS))(
    'a member joins after a refused join, when %s',
    async (_, heartbeat) => {
      const { link, topic, transport } = await connected(name)
      const heard = await listen(transport, topic, [topic])
      await until('the first has arrived', () => heard.records.length === 1)
      link.answerInstead(heartbeat, JOIN_COORDINATOR_LOADING)
      await until('the join has been refused', () => link.answersLeft === 0)
      await transport.send(numbered(topic, 1, 2))
      await until('the second has arrived', () => heard.keys().includes('1'))
      await until('it can commit', () => heard.member.commit([{ topic, partition: 0, next: 2 }]))
      expect([await admin.committed(topic, topic), heard.fatal]).toEqual([[2], undefined])
    },
  )

  test('a black hole is reported within 30 s, and all resumes within a minute of its end', async () => {
    const { link, topic, transport, large } = await connected(name)
    const heard = await listen(transport, topic, [topic])
    await until('the first has arrived', () => heard.records.length === 1)
    link.blackHole()
    const outage = { code: 'SERVER_UNAVAILABLE', message: expect.stringContaining('no answer') }
    const noticed = Promise.all([
      expect(transport.send(large(900_000))).rejects.toMatchObject(outage),
      expect(readAll(transport, topic, 0, 0, Number.MAX_SAFE_INTEGER)).rejects.toMatchObject(outage),
      until('the member has noticed', () => heard.outages.length > 0),
    ])
    expect(await secondsFor(noticed)).toBeLessThan(30)
    link.restore()
    const resumed = transport.send(large(900_000)).then(() => until('it arrives', () => heard.keys().includes('large')))
    expect(await secondsFor(resumed)).toBeLessThan(60)
    expect(heard.fatal).toBeUndefined()
  })

  test('connections that died while they were idle cost one wait, and no error', async () => {
    const { link, topic, transport, large } = await connected(name)
    link.blackHole()
    link.restore()
    const done = Promise.all([transport.send(large(900_000)), readAll(transport, topic, 0, 0, Number.MAX_SAFE_INTEGER)])
    expect(await secondsFor(done)).toBeLessThan(30)
  })

  test('at 64 kbit/s a record that takes half a minute goes up and comes down, each at the first try', async () => {
    const { link, topic, transport, large } = await connected(name)
    const records = large(200_000)
    await transport.send(records)
    link.shape({ kbitPerS: 64, delayMs: 300 })
    const before = { ...link.bytes }
    const [[read]] = await Promise.all([readAll(transport, topic, 0, 1, 2), transport.send(records)])
    expect(read.value?.equals(records[0].value)).toBe(true)
    expect(await admin.ranges(topic)).toMatchObject([{ high: 3 }])
    expect(link.bytes.up - before.up).toBeLessThan(250_000)
  })

  test('a slow tunnel, in which an upload holds up every answer, is not taken for dead for ever', async () => {
    const { link, transport, large } = await connected(name)
    link.shape({ kbitPerS: 64, queueBytes: 2 ** 20 })
    const sent = () =>
      transport.send(large(130_000)).then(
        () => true,
        () => false,
      )
    await until('it has been sent', sent)
  })
})
