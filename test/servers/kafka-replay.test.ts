import { Publisher, readDeadLetters } from '@polarstream/bus'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { readCsv, readJson, scratchFolders } from '../support/cli.ts'
import { withFields } from '../support/full-size.ts'
import { Installation, STAGES } from '../support/installation.ts'
import { startKafka, type TestKafka } from '../support/stack.ts'
import { analyzed, assertSameResults, awaitAreas, messagesOf, simulateInto } from '../support/stored-campaign.ts'
import { until } from '../support/until.ts'

const NARROW = ['--set', 'delayRangeDb=20']
const scratch = scratchFolders(afterAll)
let kafka: TestKafka
let site: Installation
let folder: string
let live: string
let narrow: string

beforeAll(async () => {
  kafka = await startKafka()
  site = await Installation.open(kafka)
  folder = await simulateInto(scratch(), { campaign: 'stored', taps: 256, snrDb: 40 })
  ;[live, narrow] = await Promise.all([analyzed(folder), analyzed(folder, ...NARROW)])
  expect(readCsv(narrow, 'paths.csv').length).toBeLessThan(readCsv(live, 'paths.csv').length)
  // One van reduces on board, and another campaign has the same location ids.
  const [raw, reduced] = [await messagesOf(folder), await messagesOf(folder, true)]
  const other = await messagesOf(await simulateInto(scratch(), { campaign: 'other', seed: 2, locations: 2 }))
  await site.publish([...raw.slice(0, 4), ...reduced.slice(4), ...other].flat())
})
afterAll(async () => {
  await site?.close()
  await kafka?.remove()
})

async function succeeds(...args: string[]): Promise<void> {
  const { code, stderr } = await site.cli(...args)
  expect(code, stderr).toBe(0)
}

async function exported(campaign: string, ...args: string[]): Promise<string> {
  const out = scratch()
  await succeeds('export', campaign, '--out', out, ...args)
  return out
}

async function expectRefusal(args: string[], message: RegExp): Promise<void> {
  const { code, stderr } = await site.cli(...args)
  expect([code, stderr.trimEnd().split('\n').at(-1)]).toEqual([1, expect.stringMatching(message)])
}

describe('before any service has run', () => {
  test('export does not pass off an unprocessed campaign as finished', () =>
    expectRefusal(
      ['export', 'stored', '--out', scratch(), '--wait', '1'],
      /^error: delay-profile has 384 records to process.*service all/,
    ))

  test('a replay needs none', async () => {
    await succeeds('replay', 'stored', '--analysis', 'alone', ...NARROW)
    assertSameResults(await exported('stored', '--analysis', 'alone'), narrow)
  })
})

describe('beside the services', () => {
  beforeAll(() => Promise.all(STAGES.map((stage) => site.service(stage).healthy())))

  test.each(['sweeps', 'raw'])('a replay from %s equals analyze, and leaves the live results alone', async (from) => {
    assertSameResults(await exported('stored'), live)
    const untouched = () => Promise.all([site.bus.ranges('sweeps'), site.bus.ranges('progress')])
    const before = await untouched()
    await succeeds('replay', 'stored', '--analysis', from, '--from', from, ...NARROW)
    assertSameResults(await exported('stored', '--analysis', from), narrow)
    assertSameResults(await exported('stored'), live)
    expect(await untouched()).toEqual(before)
    await awaitAreas(site, 'stored', from)
    await awaitAreas(site, 'stored')
  })

  test('a name is never given to two sets of settings, and a misspelt name gets a hint', async () => {
    await expectRefusal(['replay', 'stored', '--analysis', 'live'], /that name is the services' own/)
    await expectRefusal(
      ['replay', 'stored', '--analysis', 'raw'],
      /already has an analysis "raw", made with delayRangeDb=20/,
    )
    await expectRefusal(['replay', 'storde', '--analysis', 'new'], /did you mean "stored"/)
    await expectRefusal(['export', 'storde', '--out', scratch()], /did you mean "stored"/)
    await expectRefusal(['export', 'stored', '--out', scratch(), '--analysis', 'sweep'], /did you mean "sweeps"/)
    await expectRefusal(['export', 'stored', '--out', scratch(), '--topic-prefix', 'x.'], /no topic "x.sweeps"/)
  })

  test('an exclusion holds in a later replay, with another estimator too', async () => {
    await succeeds('exclude', 'other', 'L002')
    await succeeds('replay', 'other', '--analysis', 'refined', '--estimator', 'refined')
    const out = await exported('other', '--analysis', 'refined')
    expect(readCsv(out, 'locations.csv').map(({ status }) => status)).toEqual(['complete', 'excluded'])
    expect(readJson(out, 'analysis.json').settings.estimator).toBe('refined')
  })

  test('the export of a replay says when data has come since', async () => {
    const more = await messagesOf(await simulateInto(scratch(), { campaign: 'other', seed: 2, locations: 3 }))
    await site.publish(more[2])
    await exported('other')
    const out = scratch()
    expect((await site.cli('export', 'other', '--out', out, '--analysis', 'refined')).code).toBe(2)
    expect(readJson(out, 'analysis.json').warnings[0]).toBe(
      'new data of L003 has arrived since this replay; run it again',
    )
  })
})

describe('after delay-profile has stopped in the middle of sweeps and of fragments', () => {
  let expected: string

  beforeAll(async () => {
    const options = { campaign: 'halfway', locations: 2, azimuths: 2, snapshots: 2, elements: 16, taps: 4096 }
    const data = await simulateInto(scratch(), options)
    const [whole, cut] = await messagesOf(data)
    const publisher = new Publisher(site.bus)
    const records = cut.flatMap((message) => publisher.encode(message))
    await site.publish(whole)
    await exported('halfway')
    // The Take, one snapshot of two slices, and one slice of the next.
    await publisher.send(records.slice(0, 4))
    const [stage] = site.running('delay-profile')
    await until('it has them', async () => (await stage.metric('polarstream_open_sweeps')) === 1)
    await stage.stop()
    await publisher.send(records.slice(4))
    expected = await analyzed(data)
  })

  test('export --as-is says what is missing', async () => {
    const out = scratch()
    expect((await site.cli('export', 'halfway', '--out', out, '--as-is')).code).toBe(2)
    expect(readJson(out, 'analysis.json').warnings[0]).toMatch(/^exported before all was processed: delay-profile has/)
  })

  test('a replay from sweeps reduces the rest itself', async () => {
    await succeeds('replay', 'halfway', '--analysis', 'rest')
    assertSameResults(await exported('halfway', '--analysis', 'rest'), expected)
  })
})

describe('as a consumer group', () => {
  const REFINED = ['--estimator', 'refined', '--set', 'maxPaths=6']
  const TAKES = 24
  const start = (name: string) => site.start(['replay', 'many', '--analysis', name, '--workers', '1', ...REFINED])
  const resultsOf = async (name: string) =>
    (await site.stored('LocationResult')).filter(({ analysis }) => analysis.name === name)
  const resultLines = (stderr: string) => stderr.match(/L\d{3}/g) ?? []
  let locations: Awaited<ReturnType<typeof messagesOf>>
  let expected: string

  beforeAll(async () => {
    const data = await simulateInto(scratch(), { campaign: 'many', locations: TAKES + 1 })
    locations = await messagesOf(data, true)
    await site.publish(locations.slice(0, TAKES).flat())
    expected = await analyzed(data, ...REFINED)
  })

  test('a second process shares the work, takes over from one that is killed, and covers newer data', async () => {
    const first = start('shared')
    await until('the first has a result', () => resultLines(first.stderr).length > 0)
    // Frozen, it keeps its partitions, so the rest of the work is certain to be left for the second.
    first.child.kill('SIGSTOP')
    const unfinished = await site.cli('export', 'many', '--out', scratch(), '--analysis', 'shared', '--wait', '0')
    expect(unfinished.stderr).toMatch(/has not finished: \d+ of 24 takes are done/)
    await site.publish(locations[TAKES])
    const second = start('shared')
    await until('the second has joined', () => second.stderr.includes('Joining the replay'))
    first.child.kill('SIGKILL')
    expect(await second.exited, second.stderr).toBe(0)
    expect(second.stderr).toMatch(/24\/24 takes[\s\S]*1\/1 takes[\s\S]*25 locations are stored/)
    assertSameResults(await exported('many', '--analysis', 'shared'), expected)
    expect((await site.bus.admin.listGroups()).filter((group) => group.includes('replay-'))).toEqual([])
  })

  test('two processes that start together both work, and both wait for the end', async () => {
    const runs = [start('together'), start('together')]
    expect(await Promise.all(runs.map(({ exited }) => exited)), runs[0].stderr + runs[1].stderr).toEqual([0, 0])
    for (const { stderr } of runs) expect(resultLines(stderr).length).toBeGreaterThan(0)
    // Only the takes that were in hand at the rebalance are done twice.
    expect((await resultsOf('together')).length).toBeLessThan(1.5 * TAKES)
    assertSameResults(await exported('many', '--analysis', 'together'), expected)
  })

  test('its dead letters go when it is run again after their cause is mended', async () => {
    const [take, ...sweeps] = withFields(locations[0].slice(0, -1), { campaign: 'mended' })
    const letters = async () => (await readDeadLetters(site.context)).filter(({ analysis }) => analysis === 'again')
    await site.publish(sweeps)
    await succeeds('replay', 'mended', '--analysis', 'again')
    expect(await letters()).toHaveLength(sweeps.length)
    await site.publish([take])
    await succeeds('replay', 'mended', '--analysis', 'again')
    expect(await letters()).toEqual([])
  })
})
