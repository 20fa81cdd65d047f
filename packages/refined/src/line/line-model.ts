import type { Path } from '@polarstream/schemas'
import type { DelayScan, Detector, GridDirection, Lobes, PathResidual } from '../model.ts'
import { calibrate } from './calibrate.ts'
import { LineDetector } from './detector.ts'
import { directionGrid } from './direction-grid.ts'
import { learnPattern } from './learn-pattern.ts'
import { Line, type LineComponent } from './line.ts'
import { lineNotes } from './notes.ts'
import { PathFitter } from './path-fitter.ts'
import { pathOf } from './path-powers.ts'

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

  pathOf(path: LineComponent): Omit<Path, 'delayNs'> {
    return pathOf(this, path)
  }

  directionGrid(): GridDirection[] {
    return directionGrid(this)
  }

  notes(): string[] {
    return lineNotes(this)
  }
}
