import { freePort } from '@polarstream/deploy'
import { openAdmin, openTransport } from '@polarstream/transport'
import { afterAll, expect, test } from 'vitest'
import { rdkafkaEnv, startKafka, type TestKafka } from '../support/stack.ts'
import { listen, newTopic, numbered, TRANSPORTS } from '../support/transports.ts'
import { until } from '../support/until.ts'

const nodes: TestKafka[] = []
afterAll(() => Promise.all(nodes.map((node) => node.remove())))

test('both clients use every leader, and follow their partitions when a broker leaves', async () => {
  Object.assign(process.env, await rdkafkaEnv())
  const replicated = { 'default.replication.factor': 2, 'offsets.topic.replication.factor': 2 }
  const shared = { controllerPort: await freePort(), formatArgs: ['--cluster-id=AAAAAAAAQACAAAAAAAAAAg'] }
  const first = await startKafka({ ...shared, properties: replicated })
  nodes.push(first)
  const port = await freePort()
  const address = `PLAINTEXT://127.0.0.1:${port}`
  const brokerOnly = { 'node.id': 2, 'process.roles': 'broker', listeners: address, 'advertised.listeners': address }
  const second = await startKafka({ ...shared, port, properties: { ...replicated, ...brokerOnly } })
  nodes.push(second)

  const connection = { brokers: [second.brokers, first.brokers] }
  const admin = await openAdmin(connection)
  const clients = await Promise.all(
    TRANSPORTS.map(async (name) => {
      const [topic, transport] = [await newTopic(admin, 4), await openTransport(connection, name)]
      // A member may have to join again when its coordinator leaves. What it has committed is then not delivered again.
      const arrived = new Set<string | null>()
      const heard = await listen(transport, topic, [topic], async () => {
        for (const key of heard.keys()) arrived.add(key)
      })
      return { topic, transport, heard, arrived }
    }),
  )
  for (const count of [20, 40]) {
    for (const { topic, transport, heard, arrived } of clients) {
      await until('it has sent', () =>
        transport.send(numbered(topic, count - 20, count, 4)).then(
          () => true,
          () => false,
        ),
      )
      await until('all have arrived', () => arrived.size === count)
      await until('it can commit', () => heard.member.commit([{ topic, partition: 0, next: count / 4 }]))
      expect([(await admin.committed(topic, topic))[0], heard.fatal]).toEqual([count / 4, undefined])
    }
    await second.stop()
  }
  await Promise.all([admin.close(), ...clients.map(({ transport }) => transport.close())])
})
