// The figures of a recorded location, from the estimate and from the power profiles, and the check of one by the other.
import type { Estimate, Settings, SweepGrid } from '@polarstream/core'
import { type DelayProfiles, isPadding } from '@polarstream/paper'
import type { Finding, LocationResult, Take } from '@polarstream/schemas'
import { netProfiles, pathLossDb, pathPower, profileFigures, takeFigures, unlistedShare } from '@polarstream/statistics'
import { receivedPowerNotes, receivedPowers } from './received-power.ts'
import { resolutionOf } from './resolution.ts'
import { figureFindings } from './verdict/figures.ts'

export interface Analysed {
  take: Take
  grid: SweepGrid
  profiles: DelayProfiles
  /** With at least one path, in the order of the result. */
  estimate: Estimate
  /** What has been found in the recording so far. */
  findings: Finding[]
}

function shareOf({ paths, diffuse }: Estimate): number {
  const power = diffuse ? pathPower(diffuse) : 0
  return power > 0 ? power / paths.reduce((sum, path) => sum + pathPower(path), power) : 0
}

export function channelFigures(
  { take, grid, profiles, estimate, findings }: Analysed,
  settings: Settings,
): Pick<LocationResult, 'figures' | 'diffuse' | 'findings' | 'notes'> {
  const diffuse = (settings.includeDiffuse && estimate.diffuse) || null
  const total = profiles.padding
    ? profiles.total.map((power, tap) => (isPadding(profiles, tap) ? 0 : power))
    : profiles.total
  const net = netProfiles(grid, { ...profiles, total }, settings)
  const resolution = resolutionOf(grid, net.total)
  const figures = {
    ...takeFigures(take, estimate.paths, settings, diffuse),
    ...profileFigures(net, grid.sounder),
    diffuseShare:
      estimate.diffuse === undefined ? unlistedShare(net, grid, estimate.paths, resolution) : shareOf(estimate),
  }
  // Paths without a diffuse part do not add up to the channel, so the profiles give the path loss.
  const fromProfiles = estimate.diffuse === undefined && take.systemGainDb !== null
  if (fromProfiles) figures.pathLossDb = pathLossDb(take, [receivedPowers(grid, net, estimate.paths)])
  const ownFindings = figureFindings({ grid, settings, net, resolution, figures }, findings.length > 0)
  return {
    figures,
    diffuse,
    findings: [...findings, ...ownFindings],
    notes: fromProfiles ? receivedPowerNotes(grid) : [],
  }
}
