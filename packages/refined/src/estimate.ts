import type { Estimate, Settings, SweepGrid } from '@polarstream/core'
import { delayProfiles } from '@polarstream/paper'
import { centreBand } from './band.ts'
import { Extraction } from './extract.ts'
import { Model } from './model.ts'
import { notesOn } from './notes.ts'
import { observe, totalProfile } from './observations.ts'
import { pathsOf } from './paths.ts'
import { coherenceFindings, powerBudget } from './power-budget.ts'

/** The paths of one take, off the grids, with the noise, the pulse and the antenna taken out. See docs/refined.md. */
export function estimateRefined(
  grid: SweepGrid,
  settings: Settings,
  profiles = delayProfiles(grid, settings),
): Estimate {
  const { sounder } = grid
  const data = observe(grid)
  if (data.scale === 0) return { paths: [], findings: [], notes: [], unexplainedPowerShare: null }
  const profile = () => totalProfile(data).map((power) => power * data.scale ** 2)
  const mean = profile()

  // A triangle comes from a correlator, whose band is centred.
  const model = new Model(data, grid, sounder.pulse === 'triangle' ? 1 : centreBand(data))
  const tapsPerNs = sounder.sampleRateHz / 1e9
  const window = settings.noiseWindowNs
  const extraction = new Extraction(model, settings, window && [window[0] * tapsPerNs, window[1] * tapsPerNs])
  const noise = extraction.run()

  const sweeps = grid.sweeps.flat().filter((sweep) => sweep !== null)
  const budget = powerBudget(sweeps, profiles, mean, profile())
  return {
    paths: pathsOf(model, noise, grid),
    findings: coherenceFindings(budget),
    notes: notesOn(model, sounder, settings, extraction.capped),
    unexplainedPowerShare: budget?.unexplained ?? null,
  }
}
