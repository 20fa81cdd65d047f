import { fromDb, type Settings, type TakeSource } from '@polarstream/core'
import { type SimulatedLocation, type SimulationOptions, simulatedCampaign, simulateTake } from '@polarstream/simulator'
import { expect, test } from 'vitest'
import {
  onlyVPass,
  recordingCodes,
  resultOfOldVan,
  unswapped,
  withHPassOf,
  withNoiseAt,
  withSweepStarts,
} from '../testing/faults.ts'
import { altered, resultOf, smallTakes } from '../testing/takes.ts'

const SMALL = { locations: 3, elements: 2, azimuths: 12, snapshots: 8, seed: 11 }
const codesOf = async (source: TakeSource, settings?: Partial<Settings>) =>
  recordingCodes(await resultOf(source, settings))

test.each<[SimulationOptions['faults'], string, string]>([
  [{ startJitterChips: 1 }, 'start-wanders', 'start-wanders'],
  [{ startJitterChips: 12 }, 'start-wanders', 'start-wanders'],
  [{ lostSampleShare: 0.2 }, 'lost-samples', 'lost-samples|start-wanders'],
  [{ carrierOffsetCycles: 0.2 }, 'carrier-offset', 'repeating-floor'],
  [{ carrierOffsetCycles: 0.7 }, 'carrier-offset', 'repeating-floor'],
  [{ gainStepDb: 2 }, 'gain-changes', 'gain-changes'],
  [{ gainStepDb: 12 }, 'gain-changes', 'gain-changes'],
])('%j is named, also in the sweeps of a van of the first release', async (faults, code, oldCode) => {
  for (const source of smallTakes({ ...SMALL, clusters: 6, faults })) {
    expect((await codesOf(source))[0]).toBe(code)
    expect(recordingCodes(await resultOfOldVan(source))[0]).toMatch(new RegExp(oldCode))
  }
})

test.each<SimulationOptions>([
  { faults: { startJitterChips: 0.25 } },
  { faults: { paddingShare: 0.3 } },
  { locations: 6, clusters: 3, pulse: 'sinc', snrDb: 42 },
  { locations: 12, clusters: 1, elements: 8, snapshots: 1, azimuths: 4, pulse: 'sinc', snrDb: Infinity },
  { locations: 6, elements: 1, snapshots: 1 },
])('%j raises nothing', async (options) => {
  for (const source of smallTakes({ ...SMALL, ...options })) {
    expect([await codesOf(source), recordingCodes(await resultOfOldVan(source))]).toEqual([[], []])
  }
})

/** The paper's array in a scene of these paths, which differ from a plain one as given. */
function sceneOf(seed: number, paths: Partial<SimulatedLocation['truePaths'][number]>[]): TakeSource {
  const [location] = simulatedCampaign({ locations: 1, seed, taps: 64, snapshots: 2, snrDb: 30, xpdDb: Infinity })
  const plain = {
    ...location.truePaths[0],
    delayNs: 300,
    azimuthDeg: 200,
    elevationDeg: 5,
    pVv: 1,
    pVh: 0.01,
    pHv: 0.01,
    pHh: 1,
  }
  return simulateTake({ ...location, truePaths: paths.map((path) => ({ ...plain, ...path })) })
}

test.each([2, 5, 9, 16, 28])('a ground reflection from %d° is no weak port, and hides none', async (deg) => {
  for (const seed of [1, 2, 3]) {
    const scene = sceneOf(seed, [{ elevationDeg: deg }, { elevationDeg: -deg, pVv: 0.7, pHh: 0.8 }])
    expect(await codesOf(scene)).toEqual([])
    const broken = altered(scene, (samples, { taps }) => {
      for (let at = 0; at < samples.length; at++) if (Math.floor(at / (2 * taps)) % 16 === 3) samples[at] *= 0.1
    })
    expect((await codesOf(broken)).join()).toMatch(/(weak|dead)-port/)
  }
})

test.each([-25, -35, -60])('a path that is %d dB weaker in HH is no transmitter that was off', async (weakerDb) => {
  for (const powerDb of [-20, -10, -3]) {
    const power = fromDb(powerDb)
    const polarized = { delayNs: 500, azimuthDeg: 80, pVv: power, pVh: 0, pHv: 0, pHh: power * fromDb(weakerDb) }
    expect(await codesOf(sceneOf(4, [{}, polarized])), `${powerDb} dB`).toEqual([])
  }
})

test('mistakes of the crew are named in scenes of two clusters too', async () => {
  const locations = simulatedCampaign({ locations: 6, seed: 12, clusters: 2, taps: 128, snapshots: 2, elements: 4 })
  for (const [at, location] of locations.entries()) {
    const source = simulateTake(location)
    expect(await codesOf(withHPassOf(source, simulateTake(locations[(at + 1) % 6])))).toContain('passes-differ')
    const off = withNoiseAt(source, ({ txPol, azimuthDeg }) => txPol === 'V' && azimuthDeg < 180)
    expect(await codesOf(off)).toContain('transmitter-off')
  }
})

test('an antenna that was not swapped is named though the phases of the paths have moved', async () => {
  for (const location of simulatedCampaign({ locations: 3, taps: 128, snapshots: 2, xprMeanDb: 12 })) {
    expect(await codesOf(unswapped(location))).toEqual(['antenna-not-swapped'])
  }
})

const SCANS = { ...SMALL, azimuths: 24, snapshots: 1, clusters: 8, snrDb: 35 }

test.each<[string, (sweep: number) => number]>([
  ['differ at random', (sweep) => (sweep * sweep) % 7],
  ['jump once', (sweep) => (sweep < 10 ? 0 : 20)],
  ['drift', (sweep) => Math.round(sweep / 3)],
])('starts that %s between sweeps are named, with one pass and with both estimators', async (_, tapsOf) => {
  for (const source of smallTakes(SCANS)) {
    const moved = withSweepStarts(source, tapsOf)
    expect(await codesOf(moved)).toEqual(['sweep-starts-differ'])
    expect(await codesOf(onlyVPass(moved))).toEqual(['sweep-starts-differ'])
    expect(await codesOf(onlyVPass(moved), { estimator: 'refined' })).toEqual(['sweep-starts-differ'])
  }
})

test('the finding gives the size of a jump between sweeps, and the first sweep after it', async () => {
  const moved = withSweepStarts(onlyVPass(sceneOf(4, [{}])), (sweep) => (sweep < 14 ? 0 : 12))
  const { findings } = await resultOf(moved)
  expect(findings.find(({ code }) => code === 'sweep-starts-differ')?.message).toMatch(
    /up to 400 ns, at .*azimuth 210°/,
  )
})

test.each([30, 45, 60, 90])(
  'equal paths that arrive %d° apart at other delays are no change of the start',
  async (deg) => {
    const ring = Array.from({ length: 360 / deg }, (_, at) => ({ azimuthDeg: at * deg, delayNs: 200 + 100 * at }))
    expect(await codesOf(sceneOf(4, ring))).toEqual([])
  },
)
