import type { Sweep, Take } from '@polarstream/schemas'
import { expect, test } from 'vitest'
import { extraction, type Input, inputsOf, resultOf, smallTakes } from './testing/takes.ts'

const [source] = smallTakes()
const [take, ...sweeps] = await inputsOf(source)
const whole = await resultOf(source)
const revised = (change: Partial<Take>): Input => ({ type: 'Take', body: { ...source.take, ...change } })
const changed = (input: Input, change: Partial<Sweep>) =>
  ({ type: 'Sweep', body: { ...input.body, ...change } }) as Input

test('an abandoned take ends as partial, says what is missing, and is completed by late data', async () => {
  const run = extraction()
  await run.push([take, ...sweeps.slice(0, 23)])
  expect(run.results).toEqual([])
  await run.settle()
  expect(run.results).toMatchObject([
    { status: 'partial', problem: 'missing 25 of 48 sweeps: Tx V at 345°; the whole Tx H pass' },
  ])
  expect(run.results[0].paths.every((path) => path.pHh === null)).toBe(true)
  await run.push(sweeps.slice(23))
  expect(run.results.slice(1)).toEqual([whole])
})

test("the agent's word that it has no more needs no waiting, even if it overtakes the sweeps", async () => {
  const run = extraction()
  await run.push([revised({ revision: 2, sweepsSent: 24 }), take, ...sweeps.slice(0, 24)])
  expect(run.results).toMatchObject([{ status: 'partial', sweeps: 24 }])
})

test('duplicates, shorter copies and a closing revision do not redo a finished take', async () => {
  const run = extraction()
  const shorter = changed(sweeps[1], { snapshots: 1, azimuthDeg: 0 })
  await run.push([take, ...sweeps, revised({ revision: 2, sweepsSent: 48 }), take, ...sweeps.slice(0, 5), shorter])
  await run.settle()
  expect(run.results).toEqual([whole])
  expect(run.refusals).toEqual([])
})

test('a short sweep is flagged, and gives way to the whole one', async () => {
  const run = extraction()
  await run.push([take, changed(sweeps[0], { snapshots: 2 }), ...sweeps.slice(1), sweeps[0]])
  expect(run.results[0].findings.filter(({ kind }) => kind === 'measurement')).toMatchObject([{ code: 'short-sweeps' }])
  expect(run.results[1]).toEqual(whole)
})

test('a revision that moves the take gives a new result', async () => {
  const run = extraction()
  await run.push([take, ...sweeps, revised({ revision: 2, area: 'elsewhere' })])
  expect(run.results[1]).toMatchObject({ take: { area: 'elsewhere' }, paths: whole.paths })
})

test('a sweep of another shape or azimuth is refused once, and does not displace the right one', async () => {
  const run = extraction()
  await run.push([
    changed(sweeps[0], { taps: 64, snapshots: 9 }),
    changed(sweeps[0], { azimuthDeg: 7 }),
    take,
    ...sweeps,
  ])
  await run.settle()
  await run.settle()
  expect(run.results).toEqual([whole])
  expect(run.refusals).toEqual([
    expect.stringMatching(/64 taps, but its take has .* 128 taps/),
    expect.stringMatching(/7° is not among/),
  ])
})

test('other data under a known identity is refused, never mixed in', async () => {
  const run = extraction()
  await run.push([take, ...sweeps, changed(sweeps[1], { azimuthDeg: 0 }), revised({ area: 'elsewhere' })])
  expect(run.results).toEqual([whole])
  expect(run.refusals).toEqual([
    expect.stringMatching(/different samples/),
    expect.stringMatching(/send it with a higher revision/),
  ])
})

test('sweeps without a take are reported, and used when it comes', async () => {
  const run = extraction()
  await run.push(sweeps)
  await run.settle()
  expect(run.refusals[0]).toMatch(/no Take message/)
  await run.push([take])
  expect(run.results).toEqual([whole])
})

test('a noise window is averaged in place of the median, and one outside the recording is refused', async () => {
  const windowed = await resultOf(source, { noiseWindowNs: [3000, 4000] })
  const profile = new Float32Array(new Uint8Array(whole.pictures?.totalProfileDb ?? []).buffer).slice(90, 121)
  const mean = profile.reduce((sum, db) => sum + 10 ** (db / 10), 0) / 31
  expect(windowed.pictures?.noiseDb).toBeCloseTo(10 * Math.log10(mean), 4)
  expect(await resultOf(source, { noiseWindowNs: [9000, 9900] })).toMatchObject({
    status: 'failed',
    problem: expect.stringMatching(/holds no tap/),
  })
})

test.each([false, true])('a change to any field of a sweep is a conflict (in memory: %s)', async (inMemory) => {
  const { lagSums, meanSnapshot, portPowers } = sweeps[0].body as Sweep
  const flipped = (bytes: Uint8Array) => bytes.map((byte, at) => (at === 1 ? byte ^ 1 : byte))
  const changes = [
    ...[{ lagSums: flipped(lagSums) }, { meanSnapshot: flipped(meanSnapshot) }, { scale: 2 }],
    ...[{ portPowers: portPowers.toReversed() }, { samplesAtPeak: 999 }, { nonFiniteSamples: 1 }],
  ]
  const run = extraction({}, { inMemory })
  await run.push([take, ...sweeps, sweeps[0], ...changes.map((change) => changed(sweeps[0], change))])
  expect([run.results, run.refusals.length]).toEqual([[whole], changes.length])
})

test('the same sweeps with more fields are no conflict: they give one new result, and win in any order', async () => {
  const plain = sweeps.map((sweep) => changed(sweep, { meanSnapshot: new Uint8Array() }))
  const expected = await resultOf(source, { estimator: 'refined', maxPaths: 2 })
  const run = extraction({ estimator: 'refined', maxPaths: 2 })
  await run.push([take, ...plain, ...sweeps, plain[0]])
  await run.settle()
  expect([run.results.slice(1), run.refusals]).toEqual([[expected], []])
})

test('a Take with its keys in another order, or without those at their default, is a duplicate', async () => {
  const { latDeg, ...rest } = { ...source.take, latDeg: null }
  const run = extraction()
  await run.push([
    revised({ latDeg }),
    { type: 'Take', body: Object.fromEntries(Object.entries(rest).reverse()) as Take },
  ])
  expect(run.refusals).toEqual([])
})

test('a take that is sent again in full gets its result again, once', async () => {
  const run = extraction()
  await run.push([take, ...sweeps, ...sweeps, ...sweeps.slice(1)])
  await run.settle()
  expect(run.results).toEqual([whole, whole])
})
