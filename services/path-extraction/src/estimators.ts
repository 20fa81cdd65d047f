import type { Estimate, Settings, SweepGrid } from '@polarstream/core'
import { type DelayProfiles, estimatePaper } from '@polarstream/paper'
import { estimateRefined } from '@polarstream/refined'

export function estimate(grid: SweepGrid, profiles: DelayProfiles, settings: Settings): Estimate {
  return settings.estimator === 'refined'
    ? estimateRefined(grid, settings, profiles)
    : estimatePaper(grid, profiles, settings)
}
