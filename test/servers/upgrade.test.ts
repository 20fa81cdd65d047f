// A campaign that the real first release left half done is finished by today's code.
import { appendFileSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { COMPUTATION_VERSION } from '@polarstream/core'
import { type Admin, openAdmin, openTransport, type Transport } from '@polarstream/transport'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { GOLDEN, type Run, readCsv, scratchFolders, startCli } from '../support/cli.ts'
import { checkDashboards } from '../support/dashboards/check.ts'
import { asker } from '../support/dashboards/grafana.ts'
import { firstRelease } from '../support/first-release.ts'
import { Installation, type Instance } from '../support/installation.ts'
import { rdkafkaEnv, startInflux, startKafka, type TestInflux, type TestKafka } from '../support/stack.ts'
import { analyzed, assertSameResults, awaitAreas } from '../support/stored-campaign.ts'
import { readAll, TRANSPORTS } from '../support/transports.ts'
import { until } from '../support/until.ts'

const CAMPAIGN = 'simulated'
const CRASH = new URL('../support/crash-while-sending.mjs', import.meta.url).href

const scratch = scratchFolders(afterAll)
const folder = scratch()
const runs: Run[] = []
let oldCli: string
let kafka: TestKafka
let influx: TestInflux
let admin: Admin
let client: Transport

function startOld(args: string[], env: Record<string, string> = {}): Run {
  const run = startCli(args, env, oldCli)
  runs.push(run)
  return run
}

async function succeeds(run: Run): Promise<string> {
  expect(await run.exited, run.stderr).toBe(0)
  return run.stderr
}

async function recordsOf(topic: string) {
  const partitions = []
  for (const { partition, low, high } of await admin.ranges(topic)) {
    const records = await readAll(client, topic, partition, low, high)
    partitions.push(records.map(({ key, value }) => ({ topic, partition, key: key ?? '', value })))
  }
  return partitions
}

beforeAll(async () => {
  oldCli = join(await firstRelease(), 'dist/cli.js')
  ;[kafka, influx] = await Promise.all([startKafka(), startInflux()])
  admin = await openAdmin(kafka.connection)
  client = await openTransport(kafka.connection, 'kafkajs')
  // Three vans with three locations each, of 16 sweeps and 0.5 MB, and three path lists.
  await succeeds(
    startOld(['simulate', '--out', folder, ...'--locations 9 --azimuths 8 --snapshots 4 --taps 64'.split(' ')]),
  )
  const pathList = { file: join(GOLDEN, 'true-paths.csv'), idPrefix: 'listed-', area: 'listed', vehicle: 'van-1' }
  appendFileSync(join(folder, 'campaign.yaml'), `pathLists: [${JSON.stringify(pathList)}]\n`)
})

afterAll(async () => {
  for (const { child } of runs) child.kill('SIGKILL')
  await Promise.all([admin?.close(), client?.close()])
  await Promise.all([kafka?.remove(), influx?.remove()])
})

describe.each(TRANSPORTS)('on %s', (transport) => {
  const prefix = `${transport}.`
  const states = scratch()
  const van = (vehicle: string, state = vehicle) => [
    'agent',
    folder,
    '--vehicle',
    vehicle,
    '--state',
    join(states, state),
  ]
  let env: Record<string, string>
  let site: Installation
  let ask: ReturnType<typeof asker>

  /** The first release counts as caught up when its groups have committed all that is stored. */
  async function oldStagesCatchUp(): Promise<void> {
    const inputs = {
      'delay-profile': 'impulse-responses',
      'path-extraction': 'sweeps',
      aggregator: 'locations',
      'influx-sink': 'locations',
    }
    for (const [group, topic] of Object.entries(inputs)) {
      await until(`${group} of the first release has caught up`, async () => {
        const committed = await admin.committed(prefix + group, prefix + topic)
        return (await admin.ranges(prefix + topic)).every(({ partition, high }) => (committed[partition] ?? 0) === high)
      })
    }
  }

  async function expectExportEqualsAnalyze(): Promise<string> {
    const out = scratch()
    const { code, stderr } = await site.cli('export', CAMPAIGN, '--out', out)
    expect(code, stderr).toBe(0)
    const results = await site.stored('LocationResult')
    const locationsOf = (list: typeof results) => new Set(list.map(({ take }) => take.location))
    const current = results.filter(({ computationVersion }) => computationVersion === COMPUTATION_VERSION)
    expect(locationsOf(current), 'what the first release had finished is computed again').toEqual(locationsOf(results))
    assertSameResults(out, await analyzed(folder))
    expect(await site.stored('DeadLetter')).toEqual([])
    return out
  }

  beforeAll(async () => {
    env = {
      ...kafka.env,
      ...(transport === 'rdkafka' && (await rdkafkaEnv())),
      POLARSTREAM_TRANSPORT: transport,
      POLARSTREAM_TOPIC_PREFIX: prefix,
      POLARSTREAM_IDLE_SECONDS: '3600',
      POLARSTREAM_METRICS_PORT: '0',
      POLARSTREAM_MONITOR_PORT: '0',
      POLARSTREAM_INFLUX_URL: influx.url,
      POLARSTREAM_INFLUX_DATABASE: transport,
    }
    ask = asker(influx.url, transport)
  })
  afterAll(() => site?.close())

  test('the first release leaves open sweeps, open takes, a backlog and finished locations', async () => {
    const services = startOld(['service', 'all'], env)
    await succeeds(startOld(van('van-1'), env))
    const crashing = (args: string[], bytes: number) => {
      const crash = {
        NODE_OPTIONS: `--import ${CRASH}`,
        CRASH_AFTER_BYTES: `${bytes}`,
        POLARSTREAM_TRANSPORT: 'kafkajs',
      }
      return startOld(args, { ...env, ...crash }).exited
    }
    // Both lose power in their second location.
    expect(
      await Promise.all([crashing(van('van-2'), 800_000), crashing([...van('van-3'), '--reduce'], 330_000)]),
    ).toEqual([null, null])

    // An agent sends a small sweep in one request. So parts of sweeps are copied from what it has sent to other topics.
    const elsewhere = `elsewhere.${prefix}`
    await succeeds(startOld(van('van-2', 'elsewhere'), { ...env, POLARSTREAM_TOPIC_PREFIX: elsewhere }))
    const parts = (await recordsOf(`${elsewhere}impulse-responses`)).flatMap((records) => records.slice(-2))
    await client.send(parts.map((record) => ({ ...record, topic: `${prefix}impulse-responses` })))
    await succeeds(startOld(['exclude', CAMPAIGN, 'L001', '--reason', 'a bus stood in the way'], env))
    await oldStagesCatchUp()
    services.child.kill('SIGKILL')
    await services.exited
    await crashing(van('van-2'), 100_000)

    for (const stage of ['delay-profile', 'path-extraction']) {
      const checkpoints = (await recordsOf(`${prefix}${stage}-state`)).flat().filter(({ value }) => value)
      const phases = new Map(checkpoints.map(({ key }) => [key.split('/').slice(3).join(), key.split('/')[2]]))
      expect([...phases.values()], stage).toEqual(expect.arrayContaining(['open', 'done']))
    }
    expect(await ask('SELECT status FROM location WHERE current = true')).toHaveLength(8)
    expect(readFileSync(join(states, 'van-2'), 'utf8')).toContain('L004')
  })

  test('new services finish it, with a van of the first release beside a new one', async () => {
    site = await Installation.open(kafka, env)
    const before = await site.cli('export', CAMPAIGN, '--out', scratch(), '--as-is')
    expect(before.stdout + before.stderr).toContain('an older release computed these results')
    await site.service('all').healthy()
    const [finished, resumed] = await Promise.all(
      [site.start(van('van-1')), site.start(van('van-2')), startOld([...van('van-3'), '--reduce'], env)].map(succeeds),
    )
    expect(finished).toContain('6 sent before; 0.00 MB')
    expect(resumed).toContain('2 sent, 1 sent before')

    const withExclusion = scratch()
    await site.cli('export', CAMPAIGN, '--out', withExclusion)
    expect(readCsv(withExclusion, 'locations.csv').filter(({ status }) => status !== 'complete')).toMatchObject([
      { location: 'L001', status: 'excluded' },
    ])
    await succeeds(site.start(['exclude', CAMPAIGN, 'L001', '--undo']))
    await expectExportEqualsAnalyze()
  })

  test('everything sent a second time, by either release, changes nothing', async () => {
    for (const topic of ['impulse-responses', 'sweeps']) await client.send((await recordsOf(prefix + topic)).flat())
    // Without their state files the agents send all again, each where the other release has sent before.
    await Promise.all(
      [
        site.start([...van('van-1', 'lost-1'), '--reduce']),
        startOld(van('van-2', 'lost-2'), env),
        site.start(van('van-3', 'lost-3')),
      ].map(succeeds),
    )
    const out = await expectExportEqualsAnalyze()
    await awaitAreas(site, CAMPAIGN)
    const differences = async () => (await checkDashboards(ask, [out])).differences
    await expect.poll(differences, { timeout: 90_000, interval: 1000 }).toEqual([])
  })

  test('a restart computes nothing again', async () => {
    const [first] = site.running('all')
    const recomputes = ({ run }: Instance) => run.stderr.includes('computing the results of an older release again')
    expect(await first.stop()).toBe(0)
    expect([first, await site.service('path-extraction').healthy()].map(recomputes)).toEqual([true, false])
  })
})
