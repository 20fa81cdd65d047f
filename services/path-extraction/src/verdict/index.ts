import type { Settings, SweepGrid } from '@polarstream/core'
import type { DelayProfiles } from '@polarstream/paper'
import type { Finding, Take } from '@polarstream/schemas'
import { antennaSwapFindings } from './antenna-swap.ts'
import { clippingFindings } from './clipping.ts'
import { coverageFindings } from './coverage.ts'
import { floorFindings } from './floor.ts'
import { gainFindings } from './gains.ts'
import { noiseFindings } from './noise-test.ts'
import { passFindings } from './passes.ts'
import { portFindings } from './ports.ts'
import { type SweepPowers, sweepPowersOf, type Twins, twinsOf } from './sweep-powers.ts'
import { sweepStartFindings } from './sweep-starts.ts'
import { timingFindings } from './timing.ts'
import { transmitterFindings } from './transmitter.ts'

/** Sweeps that should show the same paths and do not. Only the likeliest cause is named. */
function differenceFindings(grid: SweepGrid, powers: SweepPowers, twins: Twins[], settings: Settings): Finding[] {
  const { inPasses, betweenPasses } = sweepStartFindings(grid, powers)
  return [...inPasses, ...passFindings(twins, settings), ...betweenPasses].slice(0, 1)
}

/** Faults of the recording that a key of the campaign file corrects, and faults that need a new measurement. */
export function findingsOf(grid: SweepGrid, profiles: DelayProfiles, settings: Settings) {
  const present = grid.sweeps.flat().filter((sweep) => sweep !== null)
  const portNoise = profiles.noise / present.reduce((sum, sweep) => sum + sweep.rxPols.length, 0)
  const powers = sweepPowersOf(grid, profiles)
  const twins = twinsOf(powers)
  const timing = timingFindings(grid, powers)
  const correctable: Finding[] = [
    ...timing,
    ...floorFindings(grid, profiles, powers, settings.delayRangeDb),
    ...gainFindings(grid, powers, settings),
  ]
  const hardware: Finding[] = [
    ...coverageFindings(grid, present),
    ...portFindings(grid, present, portNoise, settings),
    ...clippingFindings(grid, present, profiles, powers),
    ...transmitterFindings(twins),
    ...antennaSwapFindings(twins),
    // Starts that wander make the sweeps and the passes differ, and are named already.
    ...(timing.length > 0 ? [] : differenceFindings(grid, powers, twins, settings)),
    ...noiseFindings(profiles, settings),
  ]
  return { correctable, hardware }
}

/** What the agent saw in the files comes first. It knows more of a fault than the sweeps show. */
export function withFileFindings({ fileFindings }: Take, findings: Finding[]): Finding[] {
  const named = fileFindings.map(({ code }) => code)
  if (named.includes('carrier-offset')) named.push('repeating-floor')
  if (named.includes('sweep-starts-differ')) named.push('passes-differ')
  const ofFiles = fileFindings.map((finding): Finding => ({ ...finding, kind: 'figures' }))
  return [...ofFiles, ...findings.filter(({ code }) => !named.includes(code))]
}
