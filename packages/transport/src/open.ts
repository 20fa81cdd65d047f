import { PolarstreamError } from '@polarstream/core'
import { BATCH_BYTES, sizeOf } from './data-path.ts'
import { kafkajsDataPath } from './kafkajs/data-path.ts'
import { readRange } from './kafkajs/fetch.ts'
import { Link } from './kafkajs/link.ts'
import { Membership } from './kafkajs/membership.ts'
import { Member } from './member.ts'
import { rdkafkaDataPath } from './rdkafka/data-path.ts'
import { loadRdkafka } from './rdkafka/load.ts'
import type { Connection, Transport, TransportName } from './transport.ts'

/** `auto` takes node-rdkafka where it is installed, and kafkajs otherwise. */
export async function openTransport(connection: Connection, choice: TransportName | 'auto'): Promise<Transport> {
  const rdkafka = choice === 'kafkajs' ? undefined : loadRdkafka(connection, choice === 'rdkafka')
  const dataPath = rdkafka ? rdkafkaDataPath(rdkafka, connection) : kafkajsDataPath(connection)
  const reader = new Link(connection)
  const members: Member[] = []
  return {
    name: rdkafka ? 'rdkafka' : 'kafkajs',
    async send(records) {
      const tooLarge = records.find((record) => sizeOf(record) > BATCH_BYTES)
      if (tooLarge) {
        const sizes = `has ${sizeOf(tooLarge)} bytes; the limit is ${BATCH_BYTES}`
        throw new PolarstreamError('SERVER_REFUSED', `a record for the topic ${tooLarge.topic} ${sizes}`)
      }
      if (records.length > 0) await dataPath.send(records)
    },
    async join(group, topics, handlers) {
      const member = new Member(new Membership(connection, group, topics), dataPath, handlers)
      members.push(member)
      return member
    },
    read: (topic, partition, from, to) => readRange(reader, { topic, partition, next: from }, to),
    async close() {
      // First what a running handler may be waiting for.
      reader.close()
      await Promise.all([dataPath.close(), ...members.map((member) => member.close())])
    },
  }
}
