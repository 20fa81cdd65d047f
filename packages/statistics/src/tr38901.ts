// 3GPP TR 38.901, Table 7.5-6, as Sionna's tables give it; the standard itself was not opened.
import type { AreaResult, Distribution, PathLossFits } from '@polarstream/schemas'
import type { MeanAndSd } from './published.ts'

/**
 * XPR per path in dB; log10 of the delay spread in s; log10 of the azimuth and zenith spreads of arrival, and then of
 * departure, in degrees; and the K factor in dB.
 */
export const TR38901_PARAMETERS = ['xprDb', 'lgDS', 'lgASA', 'lgZSA', 'lgASD', 'lgZSD', 'kDb'] as const
export type Tr38901Parameter = (typeof TR38901_PARAMETERS)[number]

/** The mean, its slope in the frequency term, σ, and its slope. */
type Law = [number, number, number, number]

const TABLE: [release: string, scenario: string, xprDb: Law, lgDS: Law, lgASA: Law, lgZSA: Law][] = [
  ['V16.1', 'UMa LOS', [8, 0, 4, 0], [-6.955, -0.0963, 0.66, 0], [1.81, 0, 0.2, 0], [0.95, 0, 0.16, 0]],
  ['V16.1', 'UMa NLOS', [7, 0, 3, 0], [-6.28, -0.204, 0.39, 0], [2.08, -0.27, 0.11, 0], [1.512, -0.3236, 0.16, 0]],
  ['V16.1', 'UMi LOS', [9, 0, 3, 0], [-7.14, -0.24, 0.38, 0], [1.73, -0.08, 0.28, 0.014], [0.73, -0.1, 0.34, -0.04]],
  ['V16.1', 'UMi NLOS', [8, 0, 3, 0], [-6.83, -0.24, 0.28, 0.16], [1.81, -0.08, 0.3, 0.05], [0.92, -0.04, 0.41, -0.07]],
  ['V19.2', 'UMa LOS', [8, 0, 4, 0], [-7.067, -0.0794, 0.57, 0.026], [1.76, 0, 0.19, 0], [0.96, 0, 0.15, 0]],
  ['V19.2', 'UMa NLOS', [7, 0, 3, 0], [-6.47, -0.134, 0.39, 0], [2.04, -0.25, 0.17, -0.03], [1.445, -0.2856, 0.17, 0]],
  ['V19.2', 'UMi LOS', [9, 0, 3, 0], [-7.28, -0.18, 0.39, 0], [1.66, -0.07, 0.26, 0.021], [0.81, -0.11, 0.29, -0.03]],
  [
    'V19.2',
    'UMi NLOS',
    [8, 0, 3, 0],
    [-6.87, -0.22, 0.22, 0.19],
    [1.76, -0.07, 0.27, 0.05],
    [0.92, -0.03, 0.35, -0.05],
  ],
]

/** The rest of each row. The mean of lgZSD depends on the distance and the heights, so the table has none. */
const MORE: Record<string, { lgASD: Law; kDb: MeanAndSd | null; shadowingDb: number }> = {
  'V16.1 UMa LOS': { lgASD: [1.06, 0.1114, 0.28, 0], kDb: { mean: 9, sd: 3.5 }, shadowingDb: 4 },
  'V16.1 UMa NLOS': { lgASD: [1.5, -0.1144, 0.28, 0], kDb: null, shadowingDb: 6 },
  'V16.1 UMi LOS': { lgASD: [1.21, -0.05, 0.41, 0], kDb: { mean: 9, sd: 5 }, shadowingDb: 4 },
  'V16.1 UMi NLOS': { lgASD: [1.53, -0.23, 0.33, 0.11], kDb: null, shadowingDb: 7.82 },
  'V19.2 UMa LOS': { lgASD: [0.92, 0, 0.31, 0], kDb: { mean: 9, sd: 3.5 }, shadowingDb: 4 },
  'V19.2 UMa NLOS': { lgASD: [1.09, 0, 0.44, 0], kDb: null, shadowingDb: 6 },
  'V19.2 UMi LOS': { lgASD: [1.21, -0.05, 0.29, 0.08], kDb: { mean: 9, sd: 5 }, shadowingDb: 4 },
  'V19.2 UMi NLOS': { lgASD: [1.54, -0.24, 0.33, 0.1], kDb: null, shadowingDb: 7.82 },
}

/** Null where a value cannot be given. An area with one location has no σ. */
export type Tr38901Values = Record<Tr38901Parameter, { mean: number; sd: number | null } | null> & {
  shadowingDb: number | null
}

export interface Tr38901Row extends Record<Tr38901Parameter, MeanAndSd | null> {
  release: string
  scenario: string
  shadowingDb: number
}

/** The standard holds its laws constant under 6 GHz for UMa, and under 2 GHz for UMi. */
function frequencyTerm(scenario: string, carrierHz: number): number {
  const gigahertz = carrierHz / 1e9
  return Math.log10(scenario.startsWith('UMa') ? Math.max(6, gigahertz) : 1 + Math.max(2, gigahertz))
}

/** Every release and scenario at one carrier. Without a carrier, the laws that depend on it are null. */
export function tr38901Rows(carrierHz: number | null): Tr38901Row[] {
  return TABLE.map(([release, scenario, ...laws]) => {
    const { lgASD: departureLaw, kDb, shadowingDb } = MORE[`${release} ${scenario}`]
    const [xprDb, lgDS, lgASA, lgZSA, lgASD] = [...laws, departureLaw].map(([mean, meanSlope, sd, sdSlope]) => {
      if (carrierHz === null) return meanSlope === 0 && sdSlope === 0 ? { mean, sd } : null
      const term = frequencyTerm(scenario, carrierHz)
      return { mean: mean + meanSlope * term, sd: sd + sdSlope * term }
    })
    return { release, scenario, xprDb, lgDS, lgASA, lgZSA, lgASD, lgZSD: null, kDb, shadowingDb }
  })
}

/** An area's own values in the form of the table. */
export function tr38901Values(area: AreaResult): Tr38901Values {
  const law = (sample: Distribution | null) => sample && { mean: sample.mean, sd: sample.sd }
  return {
    xprDb: area.pooledPathXpr && { mean: area.pooledPathXpr.meanDb, sd: area.pooledPathXpr.sigmaDb },
    lgDS: law(area.lgDelaySpread),
    lgASA: law(area.lgAzimuthSpread),
    lgZSA: law(area.lgElevationSpread),
    lgASD: law(area.lgDepartureAzimuthSpread),
    lgZSD: law(area.lgDepartureElevationSpread),
    kDb: law(area.kFactorDb),
    shadowingDb: area.pathLoss.length === 1 ? shadowingOf(area.pathLoss[0]) : null,
  }
}

/** The shadowing about the close-in fit, or about the other where the carrier is not known. */
const shadowingOf = ({ closeIn, floatingIntercept }: PathLossFits) =>
  (closeIn ?? floatingIntercept)?.shadowingDb ?? null

/** A row for each condition that the campaign states, with the values that are worked out apart for it. */
export function tr38901Conditions(area: AreaResult): (Tr38901Values & { scenario: string })[] {
  const none = { xprDb: null, lgDS: null, lgASA: null, lgZSA: null, lgASD: null, lgZSD: null, kDb: null }
  return area.pathLoss
    .filter(({ lineOfSight }) => lineOfSight !== null && area.pathLoss.length > 1)
    .map((fits) => ({ ...none, scenario: fits.lineOfSight ? 'LOS' : 'NLOS', shadowingDb: shadowingOf(fits) }))
}
