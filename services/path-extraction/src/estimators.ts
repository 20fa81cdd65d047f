import type { Estimate, Settings, SweepGrid } from '@polarstream/core'
import { type DelayProfiles, estimatePaper } from '@polarstream/paper'

export function estimate(grid: SweepGrid, profiles: DelayProfiles, settings: Settings): Estimate {
  return estimatePaper(grid, profiles, settings)
}
