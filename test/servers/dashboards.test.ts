// One untidy campaign through Kafka and the services into InfluxDB; then the committed dashboards against `export`.
import { takeMessages } from '@polarstream/agent'
import { Publisher, pipelineLag, type WholeMessage } from '@polarstream/bus'
import { EMPTY_PATH, newTake } from '@polarstream/core'
import type { Take } from '@polarstream/schemas'
import { type SimulationOptions, simulatedCampaign, simulateTake } from '@polarstream/simulator'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { readCsv, scratchFolders } from '../support/cli.ts'
import { checkDashboards } from '../support/dashboards/check.ts'
import { type Ask, asker, committedDashboards, type Dashboard, interpolate } from '../support/dashboards/grafana.ts'
import { Installation, type Instance, STAGES } from '../support/installation.ts'
import { startInflux, startKafka, type TestInflux, type TestKafka } from '../support/stack.ts'
import { until } from '../support/until.ts'

const CAMPAIGN = "Tokyo's <script>"
const AREA = '青山 3, "north"\\'
const REPLAY = 'range-20'
const PASSWORD = 'correct-horse'
const POLL = { timeout: 90_000, interval: 300 }

const scratch = scratchFolders(afterAll)
let kafka: TestKafka
let influx: TestInflux
let site: Installation
let sink: Instance
let ask: Ask

beforeAll(async () => {
  ;[kafka, influx] = await Promise.all([startKafka(), startInflux({ INFLUXDB_HTTP_AUTH_ENABLED: 'true' })])
  await asker(influx.url)(`CREATE USER crew WITH PASSWORD '${PASSWORD}' WITH ALL PRIVILEGES`)
  ask = asker(influx.url, 'polarstream', { authorization: `Basic ${btoa(`crew:${PASSWORD}`)}` })
  site = await Installation.open(kafka, {
    POLARSTREAM_INFLUX_URL: influx.url,
    POLARSTREAM_INFLUX_USERNAME: 'crew',
    POLARSTREAM_INFLUX_PASSWORD: PASSWORD,
  })
  const stages = STAGES.map((stage) => site.service(stage, '--idle-seconds', '600'))
  sink = site.service('influx-sink')
  await Promise.all([...stages, sink].map((service) => service.healthy()))
})
afterAll(async () => {
  await site?.close()
  await Promise.all([kafka?.remove(), influx?.remove()])
})

/** What an agent sends for one simulated stop. */
async function stop(seed: number, fields: Partial<Take>, options: SimulationOptions = {}): Promise<WholeMessage[]> {
  const [location] = simulatedCampaign({
    locations: 1,
    seed,
    azimuths: 8,
    snapshots: 3,
    taps: 128,
    clusters: 5,
    ...options,
  })
  const take = {
    ...location.take,
    campaign: CAMPAIGN,
    area: AREA,
    vehicle: 'van-1',
    ...fields,
    recording: location.take.recording,
  }
  const messages = []
  for await (const message of takeMessages(simulateTake({ ...location, take }), { reduce: false }))
    messages.push(message)
  return messages
}

async function run(...args: string[]): Promise<void> {
  const { code, stderr } = await site.cli(...args)
  expect(code, stderr).not.toBe(1)
}

async function exported(campaign: string, analysis = 'live'): Promise<string> {
  const folder = scratch()
  await run('export', campaign, '--analysis', analysis, '--out', folder)
  return folder
}

async function expectDashboardsToShow(...folders: string[]) {
  const checks: Awaited<ReturnType<typeof checkDashboards>>[] = []
  await expect
    .poll(async () => checks.unshift(await checkDashboards(ask, folders)) && checks[0].differences, POLL)
    .toEqual([])
  return checks[0]
}

async function sinkLag(): Promise<number> {
  return (await pipelineLag(site.bus, ['influx-sink'])).find(({ topic }) => topic === 'locations')?.lag as number
}

/** The rows of the first query of a panel. */
function shown(name: string, title: string) {
  const dashboard = committedDashboards().find(({ uid }) => uid.endsWith(name)) as Dashboard
  const query = dashboard.panels.find((panel) => panel.title === title)?.targets?.[0].query as string
  return ask(interpolate(query, dashboard, { campaign: [CAMPAIGN], analysis: ['live'], area: null, vehicle: null }))
}

test('stopping InfluxDB in mid-campaign loses no point, even if the sink is killed meanwhile', async () => {
  await site.publish(await stop(1, { location: '007', area: 'left behind', vehicle: 'old van' }, { clusters: 9 }))
  await until(
    'the first location is shown',
    async () => (await shown('campaign', 'Verdicts').catch(() => [])).length > 0,
  )

  await influx.stop('SIGKILL')
  await site.publish([...(await stop(2, { location: '=1+1' })), ...(await stop(3, { location: 'two\nlines' }))])
  await expectOutage(await exported(CAMPAIGN))

  await influx.stop()
  await site.publish(await stop(4, { location: AREA, vehicle: "Ken's $van" }))
  await expectOutage(await exported(CAMPAIGN), async () => {
    await sink.stop('SIGKILL')
    sink = site.service('influx-sink')
  })

  async function expectOutage(folder: string, meanwhile = async () => {}) {
    expect(await sinkLag(), 'offsets committed without an acknowledgement').toBeGreaterThan(0)
    expect(sink.running).toBe(true)
    await meanwhile()
    await influx.start()
    await expectDashboardsToShow(folder)
    await until('the sink has committed', async () => (await sinkLag()) === 0)
  }
})

test('a location under way and a dead letter show on the health dashboard, and the location goes when done', async () => {
  const messages = await stop(5, { location: 'slow', area: '<script>' })
  await site.publish(messages.slice(0, 1 + 3 * 5))
  const publisher = new Publisher(site.bus)
  await publisher.send(publisher.place({ topic: 'impulse-responses', key: 'junk' }, Buffer.from('junk')))

  const open = { location_name: 'slow', area_name: '<script>', take: 1, sweeps: 5, planned_sweeps: 16 }
  await expect.poll(() => shown('health', 'Being measured'), POLL).toMatchObject([{ ...open, campaign_name: CAMPAIGN }])
  expect(await shown('campaign', 'Being measured')).toMatchObject([open])
  await expect.poll(() => shown('health', 'Dead letters'), POLL).toEqual([{ dead_letters: 1 }])
  await expect.poll(() => shown('health', 'Open locations'), POLL).toEqual([{ open_locations: 1 }])
  // Now, since a sink that starts later in the same interval writes that sample anew.
  expect((await shown('health', 'Open locations over time')).map((row) => row.max)).toContain(1)
  const [{ stage, code, reason, offset }] = await site.stored('DeadLetter')
  expect(await shown('health', 'Latest dead letters')).toMatchObject([{ stage, code, reason, offset }])
  await site.publish(messages)
})

test('with two sinks, retakes, exclusions, duplicates and a replay, every panel shows what export gives', async () => {
  site.service('influx-sink')
  const paths = [0, 1].map((at) => ({ ...EMPTY_PATH, delayNs: 40 * at, pVv: 1e-9, pVh: 0, pHv: at * 1e-10, pHh: 2e-9 }))
  const traced = newTake({
    campaign: 'traced',
    location: 'L1',
    area: 'a',
    vehicle: 'v',
    pathList: { carrierHz: null, paths, polarizedAngle: null },
  })
  await site.publish([
    ...(await stop(6, { location: '007', take: 2, area: '<script>', headingDeg: 30 }, { clusters: 2, taps: 64 })),
    ...(await stop(1, { location: '007', area: 'left behind', vehicle: 'old van' }, { clusters: 9 })),
    ...(await stop(2, { location: '=1+1' })),
    ...(await stop(7, { location: 'faint' }, { snrDb: 11 })),
    ...(await stop(8, { location: 'noise' }, { clusters: 0 })),
    { type: 'Take', body: traced },
  ])
  await run('exclude', CAMPAIGN, '=1+1', '--reason', 'a bus, "parked"')
  await run('exclude', CAMPAIGN, AREA)
  await run('exclude', CAMPAIGN, AREA, '--undo')
  const live = await exported(CAMPAIGN)
  await run('replay', CAMPAIGN, '--analysis', REPLAY, '--set', 'delayRangeDb=20', '--estimator', 'refined')
  // Its results again, the stale ones last.
  await site.publish((await site.stored('LocationResult')).reverse().map((body) => ({ type: 'LocationResult', body })))

  const folders = [live, ...(await Promise.all([exported(CAMPAIGN, REPLAY), exported('traced')]))]
  const { neverFilled, queriesRun } = await expectDashboardsToShow(...folders)
  expect(neverFilled).toEqual(['open_location', 'dead_letter'].map((name) => expect.stringContaining(`FROM "${name}"`)))
  expect(queriesRun).toBeGreaterThan(500)
  expect(
    readCsv(live, 'locations.csv')
      .map(({ status }) => status)
      .sort()
      .join(),
  ).toBe('complete,complete,complete,complete,complete,excluded,failed')
  expect(site.running('influx-sink')).toHaveLength(2)
})

test("the health dashboard's curves agree with the broker", async () => {
  const health = committedDashboards().find(({ uid }) => uid.endsWith('health')) as Dashboard
  const peak = async (title: string, column: string) =>
    Math.max(...(await shown('health', title)).map((row) => Number(row[column])))
  await site.running('aggregator')[0].stop()
  const exclusion = { campaign: 'traced', location: 'elsewhere', revision: 1, excluded: false, reason: '' }
  await site.publish(Array(777).fill({ type: 'Exclusion', body: exclusion }))
  const lags = await pipelineLag(site.bus)
  const { lag } = lags.find(({ stage }) => stage === 'aggregator') as (typeof lags)[number]
  expect(lag).toBeGreaterThanOrEqual(777)
  await expect
    .poll(() => shown('health', 'Lag'), POLL)
    .toContainEqual({ stage: 'aggregator', topic: 'locations', max: lag })
  const curves = (await shown('health', 'Lag')).map(({ stage, topic }) => `${stage} ${topic}`)
  expect(new Set(curves)).toEqual(new Set(lags.map(({ stage, topic }) => `${stage} ${topic}`)))
  const records = (await site.bus.ranges('locations')).reduce((sum, { high }) => sum + high, 0)
  const stored = `SELECT last(records) FROM pipeline_topic WHERE topic = 'locations'`
  await expect.poll(() => ask(stored), POLL).toEqual([{ last: records }])
  await expect.poll(() => peak('Throughput (records a second)', 'non_negative_derivative'), POLL).toBeGreaterThan(0)
  expect(await peak('Dead letters over time', 'max')).toBe(1)
  expect(await shown('health', 'Series that InfluxDB refused')).toEqual([])
  expect(health.panels, 'a new panel needs a check here').toHaveLength(9)
})

test('there are no more series than the manual says', async () => {
  const keys = (await ask('SHOW SERIES')).map(({ key }) => String(key))
  const counted = (tag: string) => keys.filter((key) => key.includes(`,${tag}=`)).length
  // Seven locations and three areas, one of them left behind, under two analyses; and the traced campaign.
  expect(counted('location')).toBeLessThanOrEqual(3 * (2 * 7 + 1))
  expect(counted('area')).toBeLessThanOrEqual(5 * (2 * 3 + 1))
  expect(keys.length - counted('location') - counted('area')).toBeLessThanOrEqual(15)
})

test('a wrong password stops the sink with the mend, and no log shows a password', async () => {
  const refused = site.start(['service', 'influx-sink'], { POLARSTREAM_INFLUX_PASSWORD: 'wrong-horse' })
  expect(await refused.exited).toBe(1)
  expect(refused.stderr).toMatch(/error: .*refuses the request.*POLARSTREAM_INFLUX_PASSWORD/)
  const inUrl = await site.cli(
    'service',
    'influx-sink',
    '--influx-url',
    influx.url.replace('//', `//crew:${PASSWORD}@`),
  )
  expect(inUrl.stderr).toMatch(/takes no user, password or query/)
  for (const one of site.running('influx-sink')) expect(await one.stop()).toBe(0)
  const logs = [refused, inUrl, ...site.instances.map((instance) => instance.run)].map(({ stderr }) => stderr).join()
  for (const secret of ['-horse', btoa(`crew:${PASSWORD}`), btoa('crew:wrong-horse')])
    expect(logs).not.toContain(secret)
})
