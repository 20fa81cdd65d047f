import { newTake, RAD_PER_DEG, Random, wrap } from '@polarstream/core'
import type { Recording, Take } from '@polarstream/schemas'
import { NO_FAULTS, type RecordingFaults } from './faults.ts'
import { type ModelErrors, NO_MODEL_ERRORS, type SimulationOptions } from './options.ts'
import { drawScene, type SceneLaw, type TruePath } from './scene.ts'
import { inViewOf, withSounder } from './sounders.ts'

/** Plain data from which every sample of a location follows. */
export interface SimulatedLocation {
  take: Take & { recording: Recording }
  /** As they arrive: before the antenna's gain and its leakage. */
  truePaths: TruePath[]
  seeds: [campaign: number, location: number]
  snrDb: number
  law: SceneLaw
  errors: ModelErrors
  faults: RecordingFaults
}

/** The base stations stand on land, so that a map shows streets; the scenes have nothing to do with these places. */
const AREAS = [
  { area: 'sim-downtown', latDeg: 35.681, lonDeg: 139.767, xprMeanDb: 9 },
  { area: 'sim-midtown', latDeg: 35.69, lonDeg: 139.7, xprMeanDb: 7 },
  { area: 'sim-suburb', latDeg: 35.735, lonDeg: 139.652, xprMeanDb: 12 },
]
const VANS = 3
const CHIP_RATE_HZ = 30e6
const METRES_PER_DEG = 111_320
export const ROLL_OFF = 0.5

function recordingOf(options: SimulationOptions): Recording {
  const { elements = 8, azimuths = 24, snapshots = 20, oversampling = 1, pulse = 'triangle', xpdDb = 20 } = options
  const azimuthsDeg =
    typeof azimuths === 'number' ? Array.from({ length: azimuths }, (_, step) => (360 * step) / azimuths) : azimuths
  const stepsDeg = azimuthsDeg.slice(1).map((azimuthDeg, at) => wrap(azimuthDeg - azimuthsDeg[at], 360))
  const closingStepDeg = 360 - stepsDeg.reduce((sum, step) => sum + step, 0)
  return {
    sounder: {
      carrierHz: 2_225_500_000,
      sampleRateHz: CHIP_RATE_HZ * oversampling,
      chipRateHz: CHIP_RATE_HZ,
      pulse,
      pulseRollOff: pulse === 'raised_cosine' ? ROLL_OFF : null,
      elementSpacingWavelengths: 0.5,
      fullScale: null,
      xpdDb: Number.isFinite(xpdDb) ? xpdDb : null,
      antenna: { azimuthBeamwidthDeg: 30, elevationBeamwidthDeg: 110, floorDb: -30 },
      pattern: null,
      powerOnly: false,
      gainRangeDb: 0,
      elementPositionsM: null,
      elementAzimuthsDeg: null,
      halfSpace: null,
      portPatterns: [],
    },
    layout: {
      passes: [
        { txPol: 'V', rxPols: 'VH' },
        { txPol: 'H', rxPols: 'VH' },
      ],
      azimuthsDeg,
      fullCircle: closingStepDeg < 1.5 * Math.max(0, ...stepsDeg),
      snapshots,
      elements,
      taps: options.taps ?? Math.round(1023 * oversampling),
      elevationsDeg: null,
    },
  }
}

/** On a delay axis under 450 chips the scene is squeezed, so that most taps still hold noise alone. */
function lawOf({ sounder, layout }: Recording, distanceM: number, xprMeanDb: number): SceneLaw {
  const chipNs = 1e9 / sounder.chipRateHz
  const periodNs = (layout.taps * 1e9) / sounder.sampleRateHz
  return {
    firstDelayNs: Math.min(distanceM / 0.299_792_458, periodNs / 10) + chipNs,
    delayScaleNs: Math.min(1000, periodNs / 10),
    maxExcessDelayNs: Math.min(6000, periodNs * 0.4),
    clusterHalfWidthNs: 0.8 * chipNs,
    xprMeanDb,
  }
}

/** Location `index` is the same whatever the number of locations. They go round the areas, and each van visits all. */
function simulatedLocation(options: SimulationOptions, index: number): SimulatedLocation {
  const { campaign = 'simulated', seed = 1 } = options
  const random = new Random(seed, index)
  const { area, latDeg, lonDeg, xprMeanDb } = AREAS[index % AREAS.length]
  const distanceM = random.uniform(100, 900)
  const bearingRad = random.uniform(0, 2 * Math.PI)
  const recording = withSounder(recordingOf(options), options)
  const take = newTake({
    campaign,
    location: `L${String(index + 1).padStart(3, '0')}`,
    area,
    vehicle: `van-${1 + ((index + Math.floor(index / AREAS.length)) % VANS)}`,
    simulated: true,
    latDeg: Number((latDeg + (distanceM * Math.cos(bearingRad)) / METRES_PER_DEG).toFixed(6)),
    lonDeg: Number(
      (lonDeg + (distanceM * Math.sin(bearingRad)) / METRES_PER_DEG / Math.cos(latDeg * RAD_PER_DEG)).toFixed(6),
    ),
    headingDeg: random.index(360),
  })
  const drawn = { snrDb: random.uniform(25, 35), clusters: 16 + random.index(11) }
  const law = lawOf(recording, distanceM, options.xprMeanDb ?? xprMeanDb)
  const given = (some = {}) => Object.fromEntries(Object.entries(some).filter(([, value]) => value !== undefined))
  return {
    take: { ...take, recording },
    truePaths: inViewOf(options.sounder, drawScene(law, options.clusters ?? drawn.clusters, random)),
    seeds: [seed, index],
    snrDb: options.snrDb ?? drawn.snrDb,
    law,
    errors: { ...NO_MODEL_ERRORS, ...given(options.errors) },
    faults: { ...NO_FAULTS, ...given(options.faults) },
  }
}

/** By default the shape of the paper's campaign: three areas of 41, 40 and 40 locations. No sample is made yet. */
export function simulatedCampaign(options: SimulationOptions = {}): SimulatedLocation[] {
  return Array.from({ length: options.locations ?? 121 }, (_, index) => simulatedLocation(options, index))
}
