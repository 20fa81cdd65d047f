import { PolarstreamError } from '@polarstream/core'
import { RetryingClient } from './connection/client.ts'
import { withProbes } from './connection/probe.ts'
import { transferTimeoutMs } from './driver.ts'
import { Feed } from './feed.ts'
import { readRange } from './fetch.ts'
import { Member } from './group/member.ts'
import { kafkajsDriver } from './kafkajs/driver.ts'
import { inPortions } from './portions.ts'
import { rdkafkaDriver } from './rdkafka/driver.ts'
import { loadRdkafka } from './rdkafka/load.ts'
import { BATCH_BYTES, sizeOf, topicsOf } from './records.ts'
import type { Connection, Transport, TransportName } from './transport.ts'

/** `auto` takes node-rdkafka where it is installed, and kafkajs otherwise. */
export async function openTransport(connection: Connection, choice: TransportName | 'auto'): Promise<Transport> {
  const rdkafka = choice === 'kafkajs' ? undefined : loadRdkafka(connection, choice === 'rdkafka')
  const driver = rdkafka ? rdkafkaDriver(rdkafka) : kafkajsDriver
  const [writer, reader] = [new RetryingClient(connection), new RetryingClient(connection)]
  const members: Member[] = []
  const sendInPortions = inPortions(driver.portionBytes, (records, bytes) => {
    const topics = topicsOf(records)
    return writer.run(
      `write to ${topics.join(', ')}`,
      (session) => withProbes(session, topics, () => driver.produce(session, records)),
      { timeoutMs: transferTimeoutMs(bytes) },
    )
  })
  return {
    name: rdkafka ? 'rdkafka' : 'kafkajs',
    async send(records) {
      const tooLarge = records.find((record) => sizeOf(record) > BATCH_BYTES)
      if (tooLarge) {
        const sizes = `has ${sizeOf(tooLarge)} bytes; the limit is ${BATCH_BYTES}`
        throw new PolarstreamError('SERVER_REFUSED', `a record for the topic ${tooLarge.topic} ${sizes}`)
      }
      if (records.length > 0) await sendInPortions(records)
    },
    async join(group, topics, handlers) {
      const member = new Member(connection, driver, group, topics, handlers)
      members.push(member)
      return member
    },
    read: (topic, partition, from, to) => readRange(reader, driver, { topic, partition, next: from }, to),
    watch(starts) {
      const feed = new Feed(connection, driver, starts)
      return { next: async () => (await feed.next()).length > 0, close: () => feed.close() }
    },
    async close() {
      // All at once, because a member waits for its handler, which may be waiting for a read or a write.
      await Promise.all([reader.close(), writer.close(), ...members.map((member) => member.close())])
    },
  }
}
