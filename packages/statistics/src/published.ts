// Values printed in Imai and Kitao, IEICE Trans. Commun. E96-B, 2013, doi:10.1587/transcom.E96.B.2380.
import type { ViewKey } from './views.ts'

export interface MeanAndSd {
  mean: number
  sd: number
}

export interface PublishedArea {
  area: string
  /** Table 1. */
  locations: number
  /** Section 4. */
  medianPaths: number
  /** Table 2. */
  spreadDeg: Record<ViewKey, MeanAndSd>
}

const of = (mean: number, sd: number): MeanAndSd => ({ mean, sd })

export const PUBLISHED_AREAS: readonly PublishedArea[] = [
  {
    area: 'Yoyogi',
    locations: 41,
    medianPaths: 90,
    spreadDeg: { txV: of(16.1, 5.9), txH: of(24.1, 9.7), rxV: of(16.9, 10.9), rxH: of(25.5, 11.1) },
  },
  {
    area: 'Aoyama',
    locations: 40,
    medianPaths: 168,
    spreadDeg: { txV: of(22.6, 9.0), txH: of(28.1, 11.5), rxV: of(19.3, 8.6), rxH: of(33.1, 14.7) },
  },
  {
    area: 'Yokohama',
    locations: 40,
    medianPaths: 157,
    spreadDeg: { txV: of(24.2, 8.1), txH: of(28.7, 9.2), rxV: of(18.7, 8.4), rxH: of(35.6, 12.4) },
  },
]

/** Table 3, for Aoyama. */
export const PUBLISHED_FITS: Readonly<Record<ViewKey, { a: number; bDeg: number; c: number; r: number }>> = {
  txV: { a: 0.99, bDeg: 3.7, c: 0.018, r: 0.97 },
  txH: { a: 0.85, bDeg: 3.0, c: 0.022, r: 0.97 },
  rxV: { a: 1.33, bDeg: 1.5, c: 0.011, r: 0.97 },
  rxH: { a: 0.65, bDeg: 5.2, c: 0.035, r: 0.89 },
}

/** Section 4.1: the approximate medians of Figs. 3 and 4, for Tx V. */
export const PUBLISHED_MEDIAN_XPR_DB = { narrowband: 8, path: 3 } as const
