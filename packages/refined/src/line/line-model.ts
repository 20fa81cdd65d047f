import type { Path } from '@polarstream/schemas'
import type { Correlation, DelayScan, Detector, GridDirection, Lobes, PathResidual } from '../model.ts'
import { energyOf } from '../observations.ts'
import { pathPowers } from '../path-powers.ts'
import { calibrate, correlate } from './calibrate.ts'
import { LineDetector } from './detector.ts'
import { directionGrid } from './direction-grid.ts'
import { learnPattern } from './learn-pattern.ts'
import { Line, type LineComponent } from './line.ts'
import { lineNotes } from './notes.ts'
import { PathFitter } from './path-fitter.ts'

/** The vertical line, with the estimator's steps for it. */
export class LineModel extends Line {
  readonly #fitter: PathFitter = new PathFitter(this)

  fit(path: LineComponent, relaxation = 1, lobes: Lobes = 'all'): void {
    this.#fitter.fit(path, relaxation, lobes)
  }

  newDetector(scan: DelayScan, falseAlarmRate: number): Detector {
    return new LineDetector(this, scan, falseAlarmRate)
  }

  learnPattern(): boolean {
    return learnPattern(this)
  }

  calibrate(residuals: PathResidual<LineComponent>[]): { changed: boolean; newPattern: boolean } {
    const { pattern } = this
    return { changed: calibrate(this, residuals), newPattern: this.pattern !== pattern }
  }

  correlate(path: LineComponent, by: 'weights' | 'slopes', visit: Correlation): void {
    correlate(this, path, by, visit)
  }

  pathOf(path: LineComponent): Omit<Path, 'delayNs'> {
    const { data, window, driftsTaps } = this
    const powers = pathPowers(this, path, this.pattern.peakAmplitude, (channel, look) => [
      energyOf(path.projections, 2 * channel, 2),
      path.mainGains[look] ** 2 * data.elements * window.moveTo(path.delayTaps + driftsTaps[look]).energy,
    ])
    return { ...powers, azimuthDeg: path.azimuthDeg, elevationDeg: data.elements > 1 ? this.elevationDeg(path) : null }
  }

  directionGrid(): GridDirection[] {
    return directionGrid(this)
  }

  notes(): string[] {
    return lineNotes(this)
  }
}
