// What it costs a single broker to write each record to the disk before it acknowledges it.
// tsx test/bench/flush.ts [--rounds 5] [--transport kafkajs|rdkafka]
import { randomBytes } from 'node:crypto'
import { parseArgs } from 'node:util'
import { openAdmin, openTransport, type TransportName } from '@polarstream/transport'
import { rdkafkaEnv, startKafka } from '../support/stack.ts'
import { newTopic } from '../support/transports.ts'

const { values } = parseArgs({
  options: { rounds: { type: 'string', default: '5' }, transport: { type: 'string', default: 'kafkajs' } },
})
/** A full-size location, sent sweep by sweep as an agent does, and small records such as checkpoints. */
const LOADS = {
  'a raw location of 126 MB, in ms': { sends: 48, records: 20, bytes: 131_000, each: false },
  'one small record, in ms': { sends: 200, records: 1, bytes: 500, each: true },
}

if (values.transport === 'rdkafka') Object.assign(process.env, await rdkafkaEnv())
const kafka = await startKafka()
const admin = await openAdmin(kafka.connection)
const transport = await openTransport(kafka.connection, values.transport as TransportName)

async function timeMs(topic: string, { sends, records, bytes, each }: (typeof LOADS)[keyof typeof LOADS]) {
  const value = randomBytes(bytes)
  const startMs = performance.now()
  for (let at = 0; at < sends; at++)
    await transport.send(Array(records).fill({ topic, partition: at % 12, key: 'k', value }))
  return (performance.now() - startMs) / (each ? sends : 1)
}

const median = (times: number[]) => times.toSorted((a, b) => a - b)[times.length >> 1]

try {
  const topics = [await newTopic(admin, 12), await newTopic(admin, 12, { 'flush.messages': '1' })]
  const rows: Record<string, object> = {}
  for (const [name, load] of Object.entries(LOADS)) {
    const times: number[][] = [[], []]
    for (let round = 0; round < Number(values.rounds); round++) {
      for (const [index, topic] of topics.entries()) times[index].push(await timeMs(topic, load))
    }
    const [cached, flushed] = times.map(median)
    rows[name] = { 'not flushed': cached.toFixed(1), flushed: flushed.toFixed(1), ratio: (flushed / cached).toFixed(2) }
  }
  console.log(
    `Time until a broker on this machine acknowledges, with ${values.transport}; medians of ${values.rounds}:`,
  )
  console.table(rows)
} finally {
  await Promise.all([admin.close(), transport.close()])
  await kafka.remove()
}
