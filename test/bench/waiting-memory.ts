// The peak memory of every service, with full-size locations that wait for their H pass. Linux only.
// tsx test/bench/waiting-memory.ts [--waiting 200] [--raw 20] [--transport kafkajs|rdkafka]
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { parseArgs } from 'node:util'
import { pipelineLag, type WholeMessage } from '@polarstream/bus'
import { readCsv, scratchFolders } from '../support/cli.ts'
import { fullSizeLocation, withFields } from '../support/full-size.ts'
import { Installation, type Instance, STAGES } from '../support/installation.ts'
import { rdkafkaEnv, startInflux, startKafka } from '../support/stack.ts'
import { until } from '../support/until.ts'

const { values } = parseArgs({
  options: {
    waiting: { type: 'string', default: '200' },
    // The others come reduced, which spares 63 MB of disk each and changes nothing after the first stage.
    raw: { type: 'string', default: '20' },
    transport: { type: 'string', default: 'kafkajs' },
  },
})
const LIMIT_MB = 1000

const scratch = scratchFolders((remove) => process.once('exit', remove))
const env = { ...(values.transport === 'rdkafka' && (await rdkafkaEnv())), POLARSTREAM_TRANSPORT: values.transport }
const kafka = await startKafka()

function peakMb({ run }: Instance): number {
  const kib = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${run.child.pid}/status`, 'utf8'))?.[1]
  return Math.round((Number(kib) * 1024) / 1e6)
}

async function waitingLocations(site: Installation, influxUrl: string): Promise<void> {
  const count = Number(values.waiting)
  // Never idle, so that every location stays open: the harder case.
  const services = STAGES.map((stage) => site.service(stage, '--idle-seconds', '86400'))
  services.push(site.service('monitor'), site.service('influx-sink', '--influx-url', influxUrl))
  await Promise.all(services.map((service) => service.healthy()))
  const [raw, reduced] = [await fullSizeLocation(false), await fullSizeLocation(true)]
  const peaks = []
  for (const txPol of ['V', 'H']) {
    const inPass = ({ body }: WholeMessage) => ('txPol' in body ? body.txPol : 'V') === txPol
    for (let at = 0; at < count; at++) {
      await site.publish(withFields((at < Number(values.raw) ? raw : reduced).filter(inPass), { location: `L${at}` }))
    }
    const caughtUp = async () => (await pipelineLag(site.bus)).every(({ lag }) => lag === 0)
    await until(`the ${txPol} passes are processed`, caughtUp, 1_200_000)
    const open = txPol === 'V' ? count : 0
    await until(`${open} are open`, async () => (await services[1].metric('polarstream_open_locations')) === open)
    peaks.push(services.map(peakMb))
  }
  const out = scratch()
  const { code, stderr } = await site.cli('export', 'simulated', '--out', out)
  assert.equal(code, 0, stderr)
  // Every location has the same samples, so all must have the same figures.
  const rows = readCsv(out, 'locations.csv').map(({ location, ...rest }) => JSON.stringify(rest))
  assert.deepEqual([rows.length, new Set(rows).size], [count, 1])
  const [waiting, completed] = peaks
  console.log(`Peak resident memory in MB (limit ${LIMIT_MB}), ${count} full-size locations, ${values.transport}:`)
  const row = (at: number) => ({ 'all waiting for H': waiting[at], 'all completed': completed[at] })
  console.table(Object.fromEntries(services.map(({ name }, at) => [name, row(at)])))
  assert.ok(Math.max(...completed) <= LIMIT_MB, 'a service has passed the limit')
}

const [site, influx] = [await Installation.open(kafka, env), await startInflux()]
try {
  await waitingLocations(site, influx.url)
} finally {
  await site.close()
  await Promise.all([kafka.remove(), influx.remove()])
}
