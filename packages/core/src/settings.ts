import type { Analysis } from '@polarstream/schemas'
import { PolarstreamError } from './errors.ts'
import { suggest } from './suggest.ts'

/** Everything that changes a result. Stored with each one. */
export interface Settings {
  estimator: 'paper' | 'refined'
  /** Clusters that are more than this below the highest peak are dropped. */
  delayRangeDb: number
  /** Clusters must be more than this above the noise level. */
  noiseMarginDb: number
  /** `adaptive` raises that margin where so little was averaged that noise would pass it; `fixed` never does. */
  noiseTest: 'adaptive' | 'fixed'
  /** A peak is dropped if a higher peak is within this distance. */
  clusterGuardChips: number
  /** Signal-free delays whose mean is the noise level; null takes the median of all taps. */
  noiseWindowNs: [number, number] | null
  azimuthRangeDb: number
  elevationRangeDb: number
  /** `power`: atan(H/V), as in the paper. `tilt`: the physical tilt, atan √(H/V). */
  polarizedAngle: 'power' | 'tilt'
  /** Whether locations with missing sweeps count in area figures. */
  includePartial: boolean
  /** Refined estimator: whether the figures include the diffuse part, or describe the paths alone. */
  includeDiffuse: boolean
  /** The chance that noise alone gives a location any path. */
  falseAlarmRate: number
  /** Refined estimator: the most paths of one location. */
  maxPaths: number
  /** 0 turns the intervals off. */
  bootstrapResamples: number
  bootstrapSeed: number
  /** Verdict: the least peak of the total profile over its noise. */
  minDynamicRangeDb: number
  /** Verdict: a port is weak if it is more than this below the other ports of its polarization. */
  weakPortDb: number
  /** Verdict: the least overlap, 0 to 1, of the V and H passes' azimuth-delay pictures. */
  minPassSimilarity: number
  /** Verdict: noise levels of sweeps or chains that differ by more show a change of gain. */
  maxGainStepDb: number
}

interface Rule<T> {
  initial: T
  wanted: string
  /** Takes a value or its text; undefined if it does not fit. */
  read(value: unknown): T | undefined
}

function toNumber(value: unknown): number {
  if (typeof value === 'string') return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(value.trim()) ? Number(value) : NaN
  return typeof value === 'number' ? value : NaN
}

function numeric(initial: number, min: number, max: number, kind: 'number' | 'whole number' = 'number'): Rule<number> {
  const read = (value: unknown) => {
    const number = toNumber(value)
    return number >= min && number <= max && (kind === 'number' || Number.isInteger(number)) ? number : undefined
  }
  return { initial, wanted: `a ${kind} from ${min} to ${max}`, read }
}

function choice<T extends string | boolean>(...choices: T[]): Rule<T> {
  const read = (value: unknown) => choices.find((one) => String(one) === String(value).toLowerCase())
  return { initial: choices[0], wanted: choices.join(' or '), read }
}

const delayWindow: Rule<[number, number] | null> = {
  initial: null,
  wanted: 'two ascending delays in ns, such as 20000,30000',
  read(value) {
    if (value === null || value === 'null') return null
    const ends = (Array.isArray(value) ? value : String(value).replace(/[[\]]/g, '').split(/[,:]/)).map(toNumber)
    return ends.length === 2 && ends[0] >= 0 && ends[1] > ends[0] ? [ends[0], ends[1]] : undefined
  },
}

const RULES: { [K in keyof Settings]: Rule<Settings[K]> } = {
  estimator: choice('paper', 'refined'),
  delayRangeDb: numeric(30, 0, 300),
  noiseMarginDb: numeric(5, 0, 300),
  noiseTest: choice('adaptive', 'fixed'),
  clusterGuardChips: numeric(1, 0, 1000),
  noiseWindowNs: delayWindow,
  azimuthRangeDb: numeric(20, 0, 300),
  elevationRangeDb: numeric(10, 0, 300),
  polarizedAngle: choice('power', 'tilt'),
  includePartial: choice(false, true),
  includeDiffuse: choice(true, false),
  falseAlarmRate: numeric(0.001, 1e-12, 0.5),
  maxPaths: numeric(400, 1, 10_000, 'whole number'),
  bootstrapResamples: numeric(200, 0, 100_000, 'whole number'),
  bootstrapSeed: numeric(1, 0, 2 ** 32 - 1, 'whole number'),
  minDynamicRangeDb: numeric(15, 0, 300),
  weakPortDb: numeric(6, 0, 300),
  minPassSimilarity: numeric(0.5, 0, 1),
  maxGainStepDb: numeric(2.5, 0, 300),
}

export const SETTING_NAMES = Object.keys(RULES) as (keyof Settings)[]

/** Checks the given settings, values or their text, and fills in the defaults. */
export function resolveSettings(given: Partial<Settings> | Record<string, unknown> = {}): Settings {
  const settings: Record<string, unknown> = Object.fromEntries(SETTING_NAMES.map((name) => [name, RULES[name].initial]))
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(RULES, name)) {
      throw new PolarstreamError('SETTING_INVALID', `there is no setting "${name}"; ${suggest(name, SETTING_NAMES)}`)
    }
    if (value === undefined) continue
    const rule = RULES[name as keyof Settings]
    settings[name] = rule.read(value)
    if (settings[name] === undefined) {
      throw new PolarstreamError('SETTING_INVALID', `setting ${name} is "${value}"; it must be ${rule.wanted}`)
    }
  }
  // A margin that the user has set is not raised.
  if (given.noiseMarginDb !== undefined && given.noiseTest === undefined) settings.noiseTest = 'fixed'
  return settings as unknown as Settings
}

export const LIVE_ANALYSIS = 'live'

export function settingsOf(analysis: Analysis): Settings {
  const stored = JSON.parse(analysis.settingsJson)
  // The first release stored every setting but had no `noiseTest`, so a stored default margin does not mean that the user set it.
  const isDefault = stored?.noiseTest === undefined && stored?.noiseMarginDb === RULES.noiseMarginDb.initial
  return resolveSettings(isDefault ? { ...stored, noiseMarginDb: undefined } : stored)
}
