import { Random } from '@polarstream/core'
import type { AreaResult, Exclusion, LocationResult, Pictures } from '@polarstream/schemas'
import { decodeMessage, encodeMessage } from '@polarstream/schemas/codec'
import { expect, test } from 'vitest'
import { pathWith, resultOf } from '../../../packages/statistics/src/testing/locations.ts'
import { Aggregator } from './aggregator.ts'
import { messageOf, resultMaker, setOf } from './testing/result-sets.ts'

const result = resultMaker(12)
const exclusion = (location: string, revision: number, excluded: boolean): Exclusion => ({
  campaign: 'test',
  location,
  revision,
  excluded,
  reason: 'a lorry',
})

function fed(...bodies: (LocationResult | Exclusion)[]): Aggregator {
  const aggregator = new Aggregator()
  for (const body of bodies) aggregator.accept(messageOf(body))
  return aggregator
}

const sizes = (areas: AreaResult[]) => areas.map(({ area, locations, leftOut }) => [area, locations, leftOut])

/** Retakes, moves, ties, late data, other settings and operators who disagree. */
function untidyCampaign(random: Random, locations: number): (LocationResult | Exclusion)[] {
  return Array.from({ length: 3 * locations }, () => {
    const location = `L${random.index(locations)}`
    if (random.index(8) === 0) return exclusion(location, 1 + random.index(2), random.index(2) === 0)
    return result(location, {
      take: {
        take: 1 + random.index(2),
        revision: 1 + random.index(2),
        area: random.index(6) === 0 ? '__proto__' : 'north',
      },
      snapshots: random.index(2),
      status: (['partial', 'failed'] as const)[random.index(12)] ?? 'complete',
      settings: { bootstrapResamples: 20, includePartial: random.index(4) === 0 },
    })
  })
}

test.each([8, 300])('order, duplicates and looks along the way change no bit of %i locations', (locations) => {
  const random = new Random(locations)
  const bodies = untidyCampaign(random, locations)
  const expected = setOf(bodies)
  // The larger campaign must reach the size at which an area is kept in groups.
  expect(expected.areas.some((area) => area.locations > 128)).toBe(locations > 128)
  for (let round = 0; round < 2; round++) {
    const aggregator = new Aggregator()
    const latest = new Map<string, AreaResult>()
    const look = (intervals: boolean) => {
      for (const area of aggregator.changedAreas({ intervals })) latest.set(area.area, area)
    }
    for (const body of random.shuffled([...bodies, ...bodies.slice(locations)])) {
      aggregator.accept(decodeMessage(encodeMessage(messageOf(body))) as ReturnType<typeof messageOf>)
      if (random.index(locations) < 3) look(random.index(2) === 0)
    }
    look(true)
    expect(aggregator.resultSet('test', 'live')).toEqual(expected)
    expect(expected.areas.map(({ area }) => latest.get(area))).toEqual(expected.areas)
  }
  // What was replaced leaves no trace: the results that stand give the same figures alone.
  const standing = expected.locations.map(({ result }) => result)
  expect(setOf([...standing, ...bodies.filter((body) => 'excluded' in body)])).toEqual(expected)
})

test('grouping a large area loses no location, and does not change the width of an interval', () => {
  const results = Array.from({ length: 1000 }, (_, i) => result(`L${i}`))
  const { mean, sd, count, meanInterval } = setOf(results).areas[0].views.txV?.spreadDeg ?? {}
  expect(count).toBe(1000)
  expect(mean).toBeCloseTo(results.reduce((sum, { figures }) => sum + Number(figures.spreadDeg.txV), 0) / 1000, 10)
  const halfWidthInErrors = (Number(meanInterval?.high) - Number(mean)) / (Number(sd) / Math.sqrt(1000))
  // 128 groups give a deviation to 6%, and 200 resamples the critical value to 7%.
  expect(Math.abs(halfWidthInErrors / 1.96 - 1)).toBeLessThan(0.3)
})

test.each(['partial', 'failed'] as const)(
  'a complete take does not outlive a later %s one in another area',
  (status) => {
    const [first, second] = [
      result('L1', { snapshots: 960 }),
      result('L1', { take: { take: 2, area: 'south' }, status }),
    ]
    const aggregator = fed(first)
    aggregator.changedAreas({ intervals: true })
    aggregator.accept(messageOf(second))
    const told = aggregator.changedAreas({ intervals: true })
    expect(sizes(told)).toEqual([
      ['north', 0, 0],
      ['south', 0, 1],
    ])
    expect(sizes(aggregator.resultSet('test', 'live')?.areas ?? [])).toEqual([['south', 0, 1]])
    expect(fed(second, first).changedAreas({ intervals: true })).toEqual(told)
  },
)

test('a partial location stays out unless asked for, and late data completes it', () => {
  const partial = result('L1', { status: 'partial', snapshots: 480 })
  expect(sizes(setOf([partial]).areas)).toEqual([['north', 0, 1]])
  expect(sizes(setOf([result('L1', { snapshots: 960 }), partial]).areas)).toEqual([['north', 1, 0]])
  const [asked] = setOf([result('L1', { status: 'partial', settings: { includePartial: true } })]).areas
  expect(asked).toMatchObject({
    locations: 1,
    notes: expect.arrayContaining([expect.stringContaining('includePartial')]),
  })
})

test("an exclusion is not lost by coming first, and holds for its campaign's every analysis only", () => {
  const aggregator = fed(
    exclusion('L1', 1, true),
    result('L1'),
    result('L1', { analysisName: 'again' }),
    result('L1', { take: { campaign: 'other' } }),
  )
  const counts = aggregator
    .changedAreas({ intervals: false })
    .map((area) => [area.campaign, area.analysis.name, area.locations])
  expect(counts).toEqual([
    ['other', 'live', 1],
    ['test', 'again', 0],
    ['test', 'live', 0],
  ])
  expect(aggregator.resultSet('test', 'live')?.locations).toMatchObject([
    { status: 'excluded', excludedReason: 'a lorry' },
  ])
  expect(aggregator.resultSet('test', 'none')).toBeUndefined()
})

test("the logbook's exclusion does not outrank an operator's later decision", () => {
  const logged = result('L1', { take: { excludedReason: 'rain' } })
  expect(setOf([logged]).locations).toMatchObject([{ status: 'excluded', excludedReason: 'rain', counted: false }])
  expect(setOf([exclusion('L1', 2, false), logged, exclusion('L1', 1, true)]).locations).toMatchObject([
    { status: 'complete', counted: true },
  ])
})

test('an area given out without intervals is not left without them', () => {
  const results = ['L1', 'L2', 'L3'].map((location) => result(location))
  const aggregator = fed(...results)
  const intervalsOf = (intervals: boolean) =>
    aggregator.changedAreas({ intervals }).map((area) => area.views.txV?.spreadDeg.meanInterval)
  expect(intervalsOf(false)).toEqual([null])
  expect(intervalsOf(false)).toEqual([])
  aggregator.resultSet('test', 'live')
  expect(intervalsOf(true)).toEqual([{ low: expect.any(Number), high: expect.any(Number) }])
  aggregator.accept(messageOf(structuredClone(results[0])))
  expect(intervalsOf(true)).toEqual([])
})

test('a limit neither loses an area nor lets a busy one starve the others', () => {
  const aggregator = fed(...['a', 'b', 'c'].map((area) => result(area, { take: { area } })))
  const next = (intervals: boolean) => aggregator.changedAreas({ intervals, limit: 2 }).map(({ area }) => area)
  expect(next(false)).toEqual(['a', 'b'])
  for (const area of ['a', 'b']) aggregator.accept(messageOf(result(area, { take: { area, take: 2 } })))
  expect([next(false), next(false), next(false)]).toEqual([['a', 'c'], ['b'], []])
  expect([next(true), next(true), next(true)]).toEqual([['a', 'b'], ['c'], []])
})

test('a mix of settings, or the tilt, does not pass in silence', () => {
  const tilt = { settings: { polarizedAngle: 'tilt' } } as const
  const { warnings, areas } = setOf([result('L1'), result('L2', tilt), result('L3', tilt)])
  expect(warnings).toEqual([expect.stringContaining('1 of 3 locations were analysed with other settings')])
  expect(areas[0].notes.slice(0, 2)).toEqual([warnings[0], expect.stringContaining('physical tilt')])
})

test('a result with invalid settings is refused, and replaces nothing', () => {
  const good = result('L1')
  const aggregator = fed(good)
  const bad = {
    ...result('L1', { take: { take: 2 } }),
    analysis: { ...good.analysis, settingsJson: '{"delayRange":1}' },
  }
  expect(() => aggregator.accept(messageOf(bad))).toThrow('delayRangeDb')
  expect(aggregator.resultSet('test', 'live')).toEqual(setOf([good]))
})

test("a ray tracer's rounding errors do not distort the mean XPR in silence", () => {
  const notesWith = (pVh: number) =>
    setOf([
      resultOf(
        'L1',
        [0.1, pVh].map((cross) => pathWith({ pVv: 1, pVh: cross })),
      ),
    ]).areas[0].notes.join()
  expect(notesWith(1e-35)).toContain('so use the median')
  expect(notesWith(1e-5)).not.toContain('so use the median')
})

test('a long-running aggregator holds no pictures', () => {
  const aggregator = new Aggregator({ keepPictures: false })
  const pictured = result('L1', { pictures: { noiseDb: 1 } as Pictures })
  aggregator.accept(messageOf(pictured))
  expect(aggregator.resultSet('test', 'live')?.locations[0].result.pictures).toBeNull()
  expect(setOf([pictured]).locations[0].result.pictures).toEqual({ noiseDb: 1 })
})

test('zero powers, bounds and the XPD limit are counted and explained, and give no NaN', () => {
  const paths = [
    [1, 0],
    [1, 0.1],
    [1, 0.005],
    [0, 0],
  ].map(([pVv, pVh]) => pathWith({ delayNs: 0, pVv, pVh }))
  const located = resultOf('L1', [...paths, pathWith({ delayNs: 0, pVv: 1, pVh: 0, pVhBound: 0.01 })])
  const take = { ...located.take, recording: { sounder: { xpdDb: 20 }, layout: { azimuthsDeg: [0, 90] } } }
  const [area] = setOf([{ ...located, take } as LocationResult, resultOf('L2', [])]).areas
  expect(area).toMatchObject({ xpdDb: 20, xprTxH: null, lgDelaySpread: null, pathCount: { quantiles: [0, 5] } })
  expect(area.xprTxV).toMatchObject({
    boundedShare: 0.2,
    nearXpdShare: 0.6,
    pathDb: { count: 2, infinite: 2, median: Infinity },
  })
  for (const words of [
    '1 of 5 paths have an infinite XPR',
    '1 of 5 paths have no power',
    "antennas' XPD (20 dB)",
    'delay spread is 0',
    'At 1 of 2 locations: There are no paths',
  ]) {
    expect(area.notes.join(' ')).toContain(words)
  }
  JSON.stringify(area, (key, value) => {
    expect(value, key).not.toBeNaN()
    return value
  })
})
