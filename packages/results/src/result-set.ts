import type { Analysis, AreaResult, LocationResult } from '@polarstream/schemas'

/** The current state of a location: its latest result, with any exclusion applied. */
export interface StandingLocation {
  result: LocationResult
  status: LocationResult['status'] | 'excluded'
  excludedReason: string | null
  /** Whether it is in its area's figures. */
  counted: boolean
}

/** All results of one campaign under one analysis: what the result files and the report are made from. */
export interface ResultSet {
  campaign: string
  analysis: Analysis
  /** By area, then by location id in natural order (L2 before L10), whatever the order of arrival. */
  locations: StandingLocation[]
  areas: AreaResult[]
  /** The files or topics that were read. */
  inputs: string[]
  /** Of the run as a whole; those of locations and areas are in their results. */
  warnings: string[]
}
