// What a long history costs: the InfluxDB sink's start, and the memory of the services and of `export`. It needs Linux.
// Usage: tsx test/bench/history.ts [locations] [locations per area]. It also runs a tenth of the locations.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import type { WholeMessage } from '@polarstream/bus'
import { simulatedCampaign, simulateTake } from '@polarstream/simulator'
import type { Run } from '../support/cli.ts'
import { asker } from '../support/dashboards/grafana.ts'
import { Installation, type Instance } from '../support/installation.ts'
import { extracted, resultsIn } from '../support/result-messages.ts'
import { startInflux, startKafka, type TestKafka } from '../support/stack.ts'
import { until } from '../support/until.ts'

const MOST_FILL_RATIO = 12
const MOST_MEMORY_MB = 300
const HOUR_MS = 3_600_000
const most = Number(process.argv[2] ?? 20_000)
const perArea = Number(process.argv[3] ?? 200)

// The number of snapshots has no bearing on the size of a result.
const messages = await extracted(simulatedCampaign({ locations: 5, snapshots: 2 }).map(simulateTake))
const results = resultsIn(messages)
const progress = messages.findLast((message) => message.type === 'Progress')?.body

async function store(site: Installation, count: number): Promise<void> {
  for (let first = 0; first < count; first += 100) {
    const batch = Array.from({ length: Math.min(100, count - first) }, (_, step) => {
      const result = results[(first + step) % results.length]
      const place = { location: `L${first + step}`, area: `area-${Math.floor((first + step) / perArea)}` }
      return [
        { type: 'Progress', body: { ...progress, ...place } },
        { type: 'LocationResult', body: { ...result, take: { ...result.take, ...place } } },
      ] as WholeMessage[]
    })
    await site.publish(batch.flat())
  }
}

/** The highest resident size that the process has had; NaN once it has ended. */
function peakMb({ child }: Run): number {
  try {
    return Math.round(Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))?.[1]) / 1024)
  } catch {
    return Number.NaN
  }
}

const secondsSince = (startMs: number) => Math.round((performance.now() - startMs) / 100) / 10

/** Starts a service, lets `use` work with it once it has read everything, and stops it. */
async function measured(site: Installation, name: string, use: (service: Instance) => Promise<unknown>) {
  const startMs = performance.now()
  const service = site.service(name)
  await until(`${name} is ready`, async () => (await service.get('/health').catch(() => null))?.ok, HOUR_MS)
  const seconds = secondsSince(startMs)
  await use(service)
  const memoryMb = peakMb(service.run)
  await service.stop()
  return { seconds, memoryMb }
}

async function exportMb(site: Installation): Promise<number> {
  const out = mkdtempSync(join(tmpdir(), 'polarstream-history-'))
  const run = site.start(['export', 'simulated', '--as-is', '--out', out])
  let memoryMb = 0
  for (; run.child.exitCode === null && run.child.signalCode === null; await sleep(50))
    memoryMb = peakMb(run) || memoryMb
  rmSync(out, { recursive: true })
  if (run.child.exitCode !== 0) throw new Error(`export failed: ${run.stderr}`)
  return memoryMb
}

async function costsOf(kafka: TestKafka, count: number) {
  const influx = await startInflux()
  const site = await Installation.open(kafka, { POLARSTREAM_INFLUX_URL: influx.url })
  try {
    await store(site, count)
    const aggregator = await measured(site, 'aggregator', () =>
      until(
        'every area has its intervals',
        async () => {
          await sleep(2000)
          const areas = (await site.stored('AreaResult')).filter(({ views }) => views.txV?.spreadDeg.meanInterval)
          return new Set(areas.map(({ area }) => area)).size === Math.ceil(count / perArea)
        },
        HOUR_MS,
      ),
    )
    const monitor = await measured(site, 'monitor', async ({ run }) => {
      const url = /"url":"([^"]+)"/.exec(run.stderr)?.[1]
      for (const page of ['', '?area=area-0', '?location=L7', 'report']) {
        const answer = await fetch(url + page)
        if (!(await answer.text()).includes('L7') && page === '?location=L7') throw new Error('the monitor lacks L7')
        if (!answer.ok) throw new Error(`the monitor answered ${answer.status} for /${page}`)
      }
    })
    const allStored = async () => {
      const [row] = await asker(influx.url)('SELECT count("take") FROM "location"')
      if (row?.count !== count) throw new Error(`InfluxDB has ${row?.count} of ${count} locations`)
    }
    const fill = await measured(site, 'influx-sink', allStored)
    const restart = await measured(site, 'influx-sink', allStored)
    return {
      'sink, first fill (s)': fill.seconds,
      'sink, restart (s)': restart.seconds,
      'aggregator, start (s)': aggregator.seconds,
      'monitor, start (s)': monitor.seconds,
      'sink (MB)': fill.memoryMb,
      'aggregator (MB)': aggregator.memoryMb,
      'monitor (MB)': monitor.memoryMb,
      'export (MB)': await exportMb(site),
    }
  } finally {
    await site.close()
    await influx.remove()
  }
}

const kafka = await startKafka()
try {
  const few = await costsOf(kafka, most / 10)
  const many = await costsOf(kafka, most)
  const names = Object.keys(few) as (keyof typeof few)[]
  const row = (name: keyof typeof few) => ({ [`${most / 10} locations`]: few[name], [`${most} locations`]: many[name] })
  console.table(Object.fromEntries(names.map((name) => [name, row(name)])))
  const ratio = many['sink, first fill (s)'] / few['sink, first fill (s)']
  const memoryMb = Math.max(many['aggregator (MB)'], many['monitor (MB)'])
  console.log(
    `Ten times the locations take ${ratio.toFixed(1)} times as long to fill; the target is ${MOST_FILL_RATIO} at most.`,
  )
  console.log(`The aggregator and the monitor need up to ${memoryMb} MB; the target is under ${MOST_MEMORY_MB} MB.`)
  if (!(ratio <= MOST_FILL_RATIO && memoryMb < MOST_MEMORY_MB)) process.exitCode = 1
} finally {
  await kafka.remove()
}
