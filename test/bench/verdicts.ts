// How often the verdict names a fault of the recording, and how often it names one that is not there.
// Arguments: scenes a row, and the seed.
import { Random, type TakeSource } from '@polarstream/core'
import { type SimulatedLocation, type SimulationOptions, simulatedCampaign, simulateTake } from '@polarstream/simulator'
import {
  onlyVPass,
  recordingCodes,
  resultOfOldVan,
  unswapped,
  withHPassOf,
  withNoiseAt,
  withSweepStarts,
} from '../../services/path-extraction/src/testing/faults.ts'
import { resultOf } from '../../services/path-extraction/src/testing/takes.ts'

const [scenes = 60, seed = 2013] = process.argv.slice(2).map(Number)

interface Row {
  name: string
  options?: SimulationOptions
  make?: (location: SimulatedLocation, next: SimulatedLocation) => TakeSource
  /** The finding that is due; none for a healthy scene. */
  due?: RegExp
  /** A finding that the way of making the fault brings with it. */
  alsoTrue?: string
  oldVan?: boolean
}

// Each simulated location has a noise level of its own, so two of them differ in gain too.
const ELSEWHERE: Omit<Row, 'name'> = {
  make: (location, next) => withHPassOf(simulateTake(location), simulateTake(next)),
  due: /passes-differ/,
  alsoTrue: 'gain-changes',
}
const offForHalf: Row['make'] = (location) =>
  withNoiseAt(simulateTake(location), ({ txPol, azimuthDeg }) => txPol === 'H' && azimuthDeg >= 180)
const WANDERS = { options: { elements: 4, faults: { startJitterChips: 1 } }, due: /start-wanders/ }
const LOST = { options: { snapshots: 10, elements: 2, faults: { lostSampleShare: 0.1 } }, due: /lost-samples/ }
const OFFSET = { options: { elements: 2, faults: { carrierOffsetCycles: 0.3 } }, due: /carrier-offset|repeating-floor/ }
const random = new Random(seed)
const startsDiffer = (location: SimulatedLocation) =>
  withSweepStarts(simulateTake(location), () => Math.round(random.normal(0, 2)))
function startJumps(location: SimulatedLocation): TakeSource {
  const firstMoved = 1 + random.index(23)
  return withSweepStarts(simulateTake(location), (sweep) => (sweep < firstMoved ? 0 : 20))
}
const STARTS = /sweep-starts-differ/

const ROWS: Row[] = [
  { name: 'healthy: the usual scenes' },
  { name: 'healthy: one cluster', options: { clusters: 1 } },
  { name: 'healthy: two clusters', options: { clusters: 2 } },
  { name: 'healthy: one azimuth', options: { azimuths: 1 } },
  {
    name: 'healthy: one cluster, sinc, no noise',
    options: { clusters: 1, azimuths: 6, pulse: 'sinc', snrDb: Infinity },
  },
  { name: 'healthy: three clusters, sinc, 42 dB', options: { clusters: 3, elements: 2, pulse: 'sinc', snrDb: 42 } },
  { name: 'healthy: one element, one snapshot', options: { elements: 1, snapshots: 1 } },
  {
    name: 'healthy: every path moves',
    options: { elements: 1, azimuths: 4, snapshots: 20, clusters: 3, errors: { pathPhaseJitterRad: 3 } },
  },
  { name: 'healthy: four clusters, steps of one beamwidth', options: { clusters: 4, azimuths: 12 } },
  { name: 'healthy: a gimbal', options: { sounder: 'gimbal', clusters: 4, snapshots: 1 } },
  { name: 'an H pass from another place', ...ELSEWHERE },
  { name: 'the same, one cluster', options: { clusters: 1 }, ...ELSEWHERE },
  { name: 'transmitter off for half a pass', make: offForHalf, due: /transmitter-off/ },
  { name: 'the same, one cluster', options: { clusters: 1 }, make: offForHalf, due: /transmitter-off/ },
  { name: 'antenna not swapped', make: unswapped, due: /antenna-not-swapped/ },
  { name: 'the same, one cluster', options: { clusters: 1 }, make: unswapped, due: /antenna-not-swapped/ },
  { name: 'the start wanders by 1 chip', ...WANDERS },
  { name: 'the same, van of the first release', ...WANDERS, oldVan: true },
  { name: 'samples lost in 10% of the sweeps', ...LOST },
  { name: 'the same, van of the first release', ...LOST, oldVan: true },
  { name: 'the starts of the sweeps differ by 2 chips RMS', make: startsDiffer, due: STARTS },
  { name: 'the same, one pass', make: (location) => onlyVPass(startsDiffer(location)), due: STARTS },
  { name: 'the start jumps once between two sweeps', make: startJumps, due: STARTS },
  { name: 'the same, one pass', make: (location) => onlyVPass(startJumps(location)), due: STARTS },
  { name: 'carrier offset of 0.3 cycle', ...OFFSET },
  { name: 'the same, van of the first release', ...OFFSET, oldVan: true },
  { name: 'gains vary by 1.5 dB RMS', options: { faults: { gainStepDb: 1.5 } }, due: /gain-changes/ },
]

console.log(`| Scenes | Named, of ${scenes} | Other findings |\n| --- | --- | --- |`)
for (const { name, options, make = simulateTake, due, alsoTrue, oldVan } of ROWS) {
  const locations = simulatedCampaign({ locations: scenes + 1, seed, taps: 128, snapshots: 4, ...options })
  let named = 0
  const others = new Map<string, number>()
  for (let at = 0; at < scenes; at++) {
    const codes = recordingCodes(await (oldVan ? resultOfOldVan : resultOf)(make(locations[at], locations[at + 1])))
    if (codes.some((code) => due?.test(code))) named++
    for (const code of codes) if (!due?.test(code) && code !== alsoTrue) others.set(code, (others.get(code) ?? 0) + 1)
  }
  const listed = [...others].map(([code, count]) => `${code} ${count}`).join(', ')
  console.log(`| ${name} | ${due ? named : ''} | ${listed || 'none'} |`)
}
