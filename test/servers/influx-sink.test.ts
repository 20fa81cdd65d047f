// The sink on a real InfluxDB, without a broker, so that any history can be tried.
import { Aggregator } from '@polarstream/aggregator'
import { Random, type ResultMessage } from '@polarstream/core'
import { Database, InfluxSink, type Refusal, SeriesStore } from '@polarstream/influx-sink'
import type { ResultSet } from '@polarstream/results'
import { spooling, writeResults } from '@polarstream/results/files'
import type { Exclusion, LocationResult } from '@polarstream/schemas'
import { decodeMessage, encodeMessage } from '@polarstream/schemas/codec'
import fc from 'fast-check'
import { afterAll, beforeAll, expect, test, vi } from 'vitest'
import {
  pathWith,
  type ResultFields,
  randomPaths,
  resultOf,
  URBAN,
} from '../../packages/statistics/src/testing/locations.ts'
import { messageOf } from '../../services/aggregator/src/testing/result-sets.ts'
import { scratchFolders } from '../support/cli.ts'
import { checkDashboards } from '../support/dashboards/check.ts'
import { asker } from '../support/dashboards/grafana.ts'
import { startInflux, type TestInflux } from '../support/stack.ts'

const scratch = scratchFolders(afterAll)
let influx: TestInflux
beforeAll(async () => {
  influx = await startInflux()
})
afterAll(() => influx?.remove())

type Body = LocationResult | Exclusion

/** One database, and the aggregator that says what it should show. */
class Trial {
  readonly refusals: Refusal[] = []
  readonly ask
  readonly #aggregator = new Aggregator()
  readonly #history: ResultMessage[] = []
  sink: InfluxSink

  constructor(readonly database: string) {
    this.ask = asker(influx.url, database)
    this.sink = this.newSink()
  }

  /** As the runner opens one: with all that is stored. */
  newSink(): InfluxSink {
    const database = new Database({ url: influx.url, database: this.database })
    const sink = new InfluxSink(new SeriesStore(database, (refusal) => this.refusals.push(refusal)), spooling())
    for (const message of this.#history) sink.accept(decodeMessage(encodeMessage(message)) as ResultMessage)
    return sink
  }

  send(...bodies: Body[]): InfluxSink {
    for (const body of bodies) this.#aggregator.accept(messageOf(body))
    const areas = this.#aggregator.changedAreas({ intervals: true })
    for (const message of [...bodies.map(messageOf), ...areas.map((body) => ({ type: 'AreaResult' as const, body }))]) {
      this.#history.push(message)
      this.sink.accept(message)
    }
    return this.sink
  }

  forget(campaign: string, analysis: string | null): InfluxSink {
    this.#aggregator.forget(campaign, analysis)
    this.sink.forget(campaign, analysis)
    return this.sink
  }

  async differences(sets = [['test', 'live']]): Promise<string[]> {
    const folders = sets.map(scratch)
    for (const [at, [campaign, analysis]] of sets.entries()) {
      await writeResults(folders[at], this.#aggregator.resultSet(campaign, analysis) as ResultSet)
    }
    return (await checkDashboards(this.ask, folders)).differences
  }
}

function stop(location: string, paths: number, fields: ResultFields = {}): LocationResult {
  const random = new Random(paths)
  const settings = { bootstrapResamples: 20, ...fields.settings }
  const take = { latDeg: 35 + random.uniform(), lonDeg: 139 + random.uniform(), ...fields.take }
  return resultOf(location, randomPaths(random, { ...URBAN, paths }), { ...fields, settings, take })
}

const exclusion = (location: string, revision: number, excluded: boolean): Exclusion => ({
  campaign: 'test',
  location,
  revision,
  excluded,
  reason: 'a bus stood in the way',
})

test('a retake leaves no path, figure, area or vehicle of the take before', async () => {
  const trial = new Trial('retake')
  await trial.send(stop('L1', 30, { take: { area: 'old', vehicle: 'old' } }), stop('L2', 12), stop('L3', 9)).flush()
  const onlyTxV = [pathWith({ delayNs: 5, pVv: 1e-12, pVh: 0 }), pathWith({ delayNs: 70, pVv: 3e-13, pVh: 0 })]
  await trial
    .send(resultOf('L1', onlyTxV, { take: { take: 2, area: 'new' }, settings: { bootstrapResamples: 20 } }))
    .flush()
  expect(await trial.differences()).toEqual([])
  expect(
    await trial.ask(
      `SELECT xpr_tx_v_db, xpr_tx_h_db, lat_deg, infinite FROM location WHERE current = true AND location = 'L1'`,
    ),
  ).toEqual([{ xpr_tx_v_db: null, xpr_tx_h_db: null, lat_deg: null, infinite: 'xpr_tx_v_db = +∞' }])
})

test('an exclusion takes figures away in every analysis, and its undoing brings them back', async () => {
  const trial = new Trial('exclusion')
  const sets = ['live', 'replay'].map((analysis) => ['test', analysis])
  await trial
    .send(...sets.flatMap(([, analysisName]) => [stop('L1', 8, { analysisName }), stop('L2', 9, { analysisName })]))
    .flush()
  for (const decision of [exclusion('L1', 1, true), exclusion('L2', 1, true), exclusion('L1', 2, false)]) {
    await trial.send(decision).flush()
    expect(await trial.differences(sets)).toEqual([])
  }
})

test.each([1, 2])('disorder, duplicates and restarts leave no stale or doubled row (seed %i)', async (seed) => {
  const trial = new Trial(`disorder${seed}`)
  const takes = ['L1', 'L2', 'L3'].flatMap((location, at) => [
    stop(location, 20 + at, { status: 'partial', problem: 'the H pass is missing', snapshots: 1 }),
    stop(location, 10 + at, { snapshots: 2, findings: [{ code: 'clipping', message: 'it clips' }] }),
    stop(location, 4 + at, { take: { take: 2, area: at === 0 ? 'south' : 'north', vehicle: `van-${at}` } }),
  ])
  const bodies = [...takes, exclusion('L2', 1, true), exclusion('L2', 2, false), exclusion('L3', 1, true)]
  const [shuffled] = fc.sample(fc.shuffledSubarray([...bodies, ...bodies], { minLength: 2 * bodies.length }), {
    seed,
    numRuns: 1,
  })
  for (const [at, body] of shuffled.entries()) {
    if (at % 7 === 6) trial.sink = trial.newSink()
    await trial.send(body).flush()
  }
  expect(await trial.differences()).toEqual([])
})

test('what an ousted instance writes late is mended at the next assignment', async () => {
  const trial = new Trial('ousted')
  const ousted = trial.send(stop('L1', 30), stop('L2', 5))
  trial.sink = trial.newSink()
  await trial.send(stop('L1', 7, { take: { take: 2 } })).flush()
  await ousted.flush()
  expect(await trial.differences()).not.toEqual([])
  await trial.newSink().flush()
  expect(await trial.differences()).toEqual([])
})

test('a restart with nothing new writes no result, and asks about many locations in one statement', async () => {
  const trial = new Trial('restart')
  await trial.send(...Array.from({ length: 60 }, (_, at) => stop(`L${at}`, at === 0 ? 400 : 3))).flush()
  using write = vi.spyOn(Database.prototype, 'write')
  using query = vi.spyOn(Database.prototype, 'query')
  await trial.newSink().flush()
  expect(write.mock.calls.flat(2)).toEqual(['layout version=1 0'])
  const statements = query.mock.calls.flat(2)
  expect(statements.length).toBeLessThan(30)
  // InfluxDB answers a condition on a field by visiting every series.
  expect(statements.filter((text) => /WHERE.*"current"/.test(text))).toEqual([])
})

test('rows that another writer left behind are retired, although the digest is right', async () => {
  const trial = new Trial('surplus')
  await trial.send(stop('L1', 5), stop('L2', 6)).flush()
  const body = 'path,analysis=live,campaign=test,location=L1 current=true,p_vv=1 5000000007'
  await fetch(`${influx.url}/write?db=surplus`, { method: 'POST', body })
  expect(await trial.differences()).not.toEqual([])
  await trial.newSink().flush()
  expect(await trial.differences()).toEqual([])
})

test('deleting an analysis or a campaign leaves all others whole, and its name can be used again', async () => {
  const trial = new Trial('deletion')
  const other = "test' OR 'a'='a"
  const sets = [other, 'test', 'test2'].flatMap((campaign) => ['live', 'replay'].map((name) => [campaign, name]))
  const stops = sets.map(([campaign, analysisName]) => stop('L1', 4, { analysisName, take: { campaign } }))
  await trial.send(...stops).flush()
  // This one still waits to be written when its analysis is deleted.
  trial.send(stop('L2', 5, { analysisName: 'replay' }))
  trial.forget('test', 'replay')
  await trial.forget(other, null).flush()
  const kept = [['test', 'live'], ...sets.slice(4)]
  expect(await trial.differences(kept)).toEqual([])
  expect(await trial.ask('SHOW SERIES')).toHaveLength(1 + kept.length * (2 + 5))

  trial.forget('test', null)
  await trial.send(stop('L1', 2)).flush()
  expect(await trial.differences(kept)).toEqual([])
})

test('awkward names stay text and stay distinct, in every variable', async () => {
  const trial = new Trial('names')
  const names = [
    ...['青山 3, "north"\\', '青山 3, "north"%5C', '<script>', '=1+1', "it's", "' OR ''='", 'a\nb', 'a\\nb', 'a\r\tb'],
    ...[
      '$area',
      '$timeFilter',
      'a.c',
      'abc',
      'a/b',
      'a\\/b',
      'a|b',
      '.*',
      '[[area]]',
      ' a ',
      '007',
      '7',
      '__proto__',
      '#a',
    ],
  ]
  await trial
    .send(
      ...names.map((name) =>
        stop(name, 2, { analysisName: name, status: 'partial', take: { campaign: name, area: name, vehicle: name } }),
      ),
    )
    .flush()
  expect(trial.refusals).toEqual([])
  expect(await trial.differences(names.map((name) => [name, name]))).toEqual([])
})

test('any text survives line protocol', async () => {
  const trial = new Trial('text')
  const text = fc.string({ unit: fc.constantFrom(...'\\"\' ,=\n\r#;%$青😀a'), minLength: 1 })
  const names = [...new Set(fc.sample(text, { seed: 1, numRuns: 150 }))]
  const results = names.map((name) => stop(name, 1, { status: 'failed', problem: name }))
  await trial.send(...results).flush()
  const rows = await trial.ask('SELECT location_name, verdict FROM location WHERE current = true')
  expect(Object.fromEntries(rows.map(Object.values))).toEqual(
    Object.fromEntries(names.map((name) => [name, `failed: ${name}`])),
  )
})

test('series do not grow with paths, takes, moves or exclusions', async () => {
  const trial = new Trial('cardinality')
  const series = async () => (await trial.ask('SHOW SERIES')).length
  await trial.send(stop('L1', 3), stop('L2', 4), stop('L3', 5, { take: { area: 'south' } })).flush()
  // The marker, two series for each path list, and five for each area.
  expect(await series()).toBe(1 + 3 * 2 + 2 * 5)
  for (const take of [2, 3]) {
    await trial
      .send(
        stop('L1', 100 * take, { take: { take, area: 'south', vehicle: `van-${take}` } }),
        exclusion('L2', take, take === 2),
      )
      .flush()
  }
  expect(await series()).toBe(1 + 3 * 2 + 2 * 5)
})

test('a path list too large for one request is stored whole', async () => {
  const trial = new Trial('large')
  await trial.send(stop('L1', 8000, { status: 'partial' })).flush()
  expect(await trial.ask('SELECT count(p_vv) FROM path WHERE current = true')).toEqual([{ count: 8000 }])
})

test('a point that InfluxDB refuses is reported, shows nothing stale, and holds up no other', async () => {
  const trial = new Trial('refusal')
  await trial.send(stop('L1', 5), stop('L2', 6)).flush()
  await fetch(`${influx.url}/write?db=refusal`, { method: 'POST', body: 'path bearing_deg="north" 0' })
  await trial.send(stop('L1', 7, { take: { take: 2, headingDeg: 10 } }), stop('L3', 8)).flush()
  const reason = expect.stringContaining('field type conflict')
  expect(trial.refusals).toEqual([
    { measurement: 'path', tags: { campaign: 'test', analysis: 'live', location: 'L1' }, reason },
  ])
  expect(await trial.ask('SELECT "series", reason FROM refusal')).toEqual([
    { series: expect.stringContaining('"L1"'), reason },
  ])
  expect(await trial.ask('SELECT count(p_vv) FROM path WHERE current = true GROUP BY location')).toEqual([
    { location: 'L2', count: 6 },
    { location: 'L3', count: 8 },
  ])
})

test('a database that would expire the results is refused, not filled with nothing', async () => {
  const trial = new Trial('monthly')
  await trial.ask('CREATE DATABASE monthly WITH DURATION 30d')
  await expect(trial.send(stop('L1', 5)).flush()).rejects.toThrow(/give it infinite retention/)
})

test('a database that was emptied is noticed, and a new sink fills it again', async () => {
  const trial = new Trial('dropped')
  await trial.send(stop('L1', 5)).flush()
  await trial.ask('DROP DATABASE dropped')
  await expect(trial.send(stop('L2', 6)).flush()).rejects.toThrow(/has been emptied/)
  await trial.ask('CREATE DATABASE dropped')
  await expect(trial.sink.flush()).rejects.toThrow(/has been emptied/)
  await trial.newSink().flush()
  expect(await trial.differences()).toEqual([])
})

test('flush does not resolve in an outage, and loses nothing', async () => {
  const trial = new Trial('outage')
  await trial.send(stop('L1', 30)).flush()
  await influx.stop('SIGKILL')
  for (const body of [stop('L2', 6), stop('L1', 7, { take: { take: 2 } })]) {
    await expect(trial.send(body).flush()).rejects.toMatchObject({ code: 'SERVER_UNAVAILABLE' })
  }
  await influx.start()
  await trial.sink.flush()
  expect(await trial.differences()).toEqual([])
})

test('what InfluxDB answers while it shuts down counts as an outage, and nothing worse', async () => {
  const trial = new Trial('shutdown')
  await trial.send(stop('L1', 5)).flush()
  for (let round = 0; round < 2; round++) {
    const failures = Array.from({ length: 4 }, async () => {
      for (;;) await trial.newSink().flush()
    }).map((busy) => busy.catch((error) => error))
    await influx.stop()
    for (const error of await Promise.all(failures)) expect(error.code, error.message).toBe('SERVER_UNAVAILABLE')
    await influx.start()
  }
})
