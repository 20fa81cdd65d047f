// Campaign after campaign under seeded random faults, each checked against `analyze`; then the peak memory of every
// service with full-size locations that wait for their H pass. Linux only. It exits with 1 if anything is wrong.
// tsx test/bench/soak.ts [--minutes 10] [--seed 1] [--waiting 200] [--raw 20] [--transport kafkajs|rdkafka]
import assert from 'node:assert/strict'
import { readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { parseArgs } from 'node:util'
import { pipelineLag, type WholeMessage } from '@polarstream/bus'
import { Random } from '@polarstream/core'
import { readCsv, scratchFolders } from '../support/cli.ts'
import { fullSizeLocation, withFields } from '../support/full-size.ts'
import { Installation, type Instance, STAGES } from '../support/installation.ts'
import { rdkafkaEnv, startInflux, startKafka } from '../support/stack.ts'
import { analyzed, assertSameResults, awaitAreas, messagesOf, simulateInto } from '../support/stored-campaign.ts'
import { until } from '../support/until.ts'

const { values } = parseArgs({
  options: {
    minutes: { type: 'string', default: '10' },
    seed: { type: 'string', default: '1' },
    waiting: { type: 'string', default: '200' },
    // The others come reduced, which spares 63 MB of disk each and changes nothing after the first stage.
    raw: { type: 'string', default: '20' },
    transport: { type: 'string', default: 'kafkajs' },
  },
})
const LIMIT_MB = 1000
const VANS = ['van-1', 'van-2', 'van-3']

const scratch = scratchFolders((remove) => process.once('exit', remove))
const env = { ...(values.transport === 'rdkafka' && (await rdkafkaEnv())), POLARSTREAM_TRANSPORT: values.transport }
const kafka = await startKafka()

function faultsOf(site: Installation, random: Random) {
  const start = (stage: string) => site.service(stage, '--idle-seconds', '3')
  const pick = () => {
    const running = STAGES.flatMap((stage) => site.running(stage))
    return running[random.index(running.length)]
  }
  const replace = (signal: NodeJS.Signals) => async () => {
    const instance = pick()
    await instance.stop(signal)
    await sleep(random.uniform(0, 2000))
    start(instance.name)
  }
  for (const stage of [...STAGES, ...STAGES]) start(stage)
  return {
    'kill -9 of a service': replace('SIGKILL'),
    'a service leaves and joins': replace('SIGTERM'),
    async 'a service freezes past its session'() {
      const { child } = pick().run
      child.kill('SIGSTOP')
      await sleep(random.uniform(4500, 7000))
      child.kill('SIGCONT')
    },
    'broker restart': () => kafka.restart(random.index(2) ? 'SIGKILL' : 'SIGTERM'),
  }
}

/** Runs a van's agent to its end, after killing it twice. */
async function drive(site: Installation, folder: string, van: string, random: Random): Promise<void> {
  const args = [
    'agent',
    folder,
    '--state',
    join(folder, `${van}.state`),
    '--vehicle',
    van,
    ...(van === 'van-3' ? ['--reduce'] : []),
  ]
  for (let kills = 0; kills < 2; kills++) {
    const agent = site.start(args)
    await sleep(random.uniform(500, 3000))
    agent.child.kill('SIGKILL')
    await agent.exited
  }
  const { code, stderr } = await site.cli(...args)
  assert.equal(code, 0, stderr)
}

/** Sends a random half of the snapshots a second time, slowly. */
async function repeat(site: Installation, folder: string, random: Random): Promise<void> {
  const locations = await messagesOf(folder)
  // A sweep that went idle before its Take came would rightly leave a dead letter.
  await site.publish(locations.map(([take]) => take))
  const snapshots = random.shuffled(locations.flat().filter(({ type }) => type === 'Snapshot'))
  for (snapshots.length >>= 1; snapshots.length > 0; await sleep(300)) await site.publish(snapshots.splice(0, 25))
}

async function faultRounds(site: Installation): Promise<void> {
  const seed = Number(values.seed)
  const random = new Random(seed)
  const faults = Object.entries(faultsOf(site, random))
  const counts: Record<string, number> = {}
  const endMs = performance.now() + Number(values.minutes) * 60_000
  let round = 0
  for (; performance.now() < endMs; round++) {
    const campaign = `soak-${round}`
    const folder = await simulateInto(scratch(), { campaign, seed: seed * 1000 + round, locations: 18, taps: 256 })
    let sending = true
    const sent = Promise.all([
      ...VANS.map((van, at) => drive(site, folder, van, new Random(seed, round, at))),
      repeat(site, folder, new Random(seed, round)),
    ]).finally(() => {
      sending = false
    })
    const disturb = async () => {
      while (await sleep(random.uniform(200, 2000)).then(() => sending)) {
        // The broker is slow to return, so it gets half the chance.
        const [name, fault] = faults[random.index(2 * faults.length - 1) >> 1]
        counts[name] = (counts[name] ?? 0) + 1
        await fault()
      }
    }
    await Promise.all([sent, disturb()])
    const { code, stderr } = await site.cli('export', campaign, '--out', join(folder, 'exported'))
    assert.equal(code, 0, stderr)
    assertSameResults(join(folder, 'exported'), await analyzed(folder))
    await awaitAreas(site, campaign)
    for (const stage of STAGES) assert.equal(site.running(stage).length, 2, `an instance of ${stage} has died`)
    rmSync(folder, { recursive: true })
    console.error(`${campaign}: export equals analyze`)
  }
  console.log(`Seed ${seed}, ${values.transport}: export equalled analyze for all ${round} campaigns of 18 locations.`)
  console.table({ ...counts, 'kill -9 of an agent': round * VANS.length * 2 })
}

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

async function onNewTopics(work: (site: Installation) => Promise<void>): Promise<void> {
  const site = await Installation.open(kafka, env)
  await work(site).finally(() => site.close())
}

try {
  if (Number(values.minutes) > 0) await onNewTopics(faultRounds)
  if (Number(values.waiting) > 0) {
    const influx = await startInflux()
    await onNewTopics((site) => waitingLocations(site, influx.url)).finally(() => influx.remove())
  }
} finally {
  await kafka.remove()
}
