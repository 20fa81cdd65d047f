// Raw snapshots through Kafka: the delay-profile service against a consumer that discards them.
// tsx test/bench/kafka-throughput.ts [--locations 24] [--rounds 3] [--transport kafkajs|rdkafka]
import { setTimeout as sleep } from 'node:timers/promises'
import { parseArgs } from 'node:util'
import { setFlagsFromString } from 'node:v8'
import { openTransport, type TransportName } from '@polarstream/transport'
import kafkajs from 'kafkajs'
import { fullSizeLocation, withFields } from '../support/full-size.ts'
import { Installation } from '../support/installation.ts'
import { rdkafkaEnv, startKafka } from '../support/stack.ts'

const { values } = parseArgs({
  options: {
    locations: { type: 'string', default: '24' },
    rounds: { type: 'string', default: '3' },
    transport: { type: 'string', multiple: true, default: ['kafkajs', 'rdkafka'] },
  },
})
const LOCATIONS = Number(values.locations)
const SWEEPS = LOCATIONS * 48
const SNAPSHOTS = SWEEPS * 20
const LOCATION_MB = (960 * 16 * 1023 * 8) / 1e6
/** Starting, joining the group and compiling are left out of both rates. */
const WARM_UP_SHARE = 0.25
/** A van that never drives: it records one location after the other, each in two minutes. */
const VAN_MB_PER_S = LOCATION_MB / 120

interface Rate {
  mbPerS: number
  mbPerCpuS: number
}

/** Follows work whose share done, 0 to 1, is given by `done`. */
async function measure(done: () => Promise<number>, cpuSeconds: () => Promise<number>): Promise<Rate> {
  const marks = []
  for (const wanted of [WARM_UP_SHARE, 1]) {
    let share = await done()
    for (; share < wanted; share = await done()) await sleep(25)
    marks.push({ mb: share * LOCATIONS * LOCATION_MB, seconds: performance.now() / 1000, cpu: await cpuSeconds() })
  }
  const [from, to] = marks
  const mb = to.mb - from.mb
  return { mbPerS: mb / (to.seconds - from.seconds), mbPerCpuS: mb / (to.cpu - from.cpu) }
}

// The discarding consumer runs in this process. It gets the service's tuning, or it would be too easy to keep up with.
setFlagsFromString('--heap-growing-percent=1000')
if (values.transport.includes('rdkafka')) Object.assign(process.env, await rdkafkaEnv())
const kafka = await startKafka()
const site = await Installation.open(kafka)
const { bus } = site
const admin = new kafkajs.Kafka({ ...kafka.connection, logLevel: kafkajs.logLevel.NOTHING }).admin()
const storedSweeps = async () => (await bus.ranges('sweeps')).reduce((sum, { high }) => sum + high, 0)

async function discarding(name: TransportName): Promise<Rate> {
  const transport = await openTransport(kafka.connection, name)
  let seen = 0
  await transport.join(`discard-${performance.now()}`, [bus.nameOf('impulse-responses')], {
    async onAssignment() {},
    async onBatch({ records }) {
      seen += records.length
    },
    onFatal: (error) => {
      throw error
    },
  })
  const cpuSeconds = async () => (process.cpuUsage().user + process.cpuUsage().system) / 1e6
  return measure(async () => seen / SNAPSHOTS, cpuSeconds).finally(() => transport.close())
}

async function reducing(name: TransportName): Promise<Rate> {
  const before = await storedSweeps()
  const service = site.service('delay-profile', '--transport', name)
  const done = async () => {
    if (!service.running) throw new Error(service.run.stderr)
    return ((await storedSweeps()) - before) / SWEEPS
  }
  const rate = await measure(done, () => service.metric('process_cpu_seconds_total'))
  await service.stop()
  // The next round starts from the beginning.
  await admin.deleteGroups([bus.nameOf('delay-profile')])
  await admin.deleteTopics({ topics: [bus.nameOf('delay-profile-state')] })
  return rate
}

const median = (rates: Rate[], of: keyof Rate) => rates.map((rate) => rate[of]).sort((a, b) => a - b)[rates.length >> 1]

try {
  await admin.connect()
  const snapshots = (await fullSizeLocation(false)).slice(1)
  for (let at = 0; at < LOCATIONS; at++) await site.publish(withFields(snapshots, { location: `L${at}` }))
  const rows: Record<string, object> = {}
  for (const name of values.transport as TransportName[]) {
    const [discarded, reduced]: Rate[][] = [[], []]
    await discarding(name)
    for (let round = 0; round < Number(values.rounds); round++) {
      discarded.push(await discarding(name))
      reduced.push(await reducing(name))
    }
    rows[name] = {
      'discard MB/s': Math.round(median(discarded, 'mbPerS')),
      'service MB/s': Math.round(median(reduced, 'mbPerS')),
      'service over discard': Number((median(reduced, 'mbPerS') / median(discarded, 'mbPerS')).toFixed(2)),
      'discard MB/CPU s': Math.round(median(discarded, 'mbPerCpuS')),
      'service MB/CPU s': Math.round(median(reduced, 'mbPerCpuS')),
      'vans a core': Math.floor(median(reduced, 'mbPerCpuS') / VAN_MB_PER_S),
    }
  }
  console.log(
    `${LOCATIONS} full-size locations, raw, from a broker on this machine; medians of ${values.rounds} rounds.`,
  )
  console.table(rows)
  console.log(
    `A van sends ${VAN_MB_PER_S.toFixed(2)} MB/s: a location every two minutes. The broker's CPU is not counted.`,
  )
} finally {
  await Promise.all([admin.disconnect(), site.close()])
  await kafka.remove()
}
