import { directionOf } from '@polarstream/array'
import type { Path } from '@polarstream/schemas'
import type { DelayScan, Detector, GridDirection, Lobes, PathResidual } from '../model.ts'
import { pathPowers } from '../path-powers.ts'
import { calibrate } from './calibrate.ts'
import { GeneralDetector } from './detector.ts'
import { diffuseGrid } from './diffuse-grid.ts'
import { GeneralArray, type GeneralComponent } from './general-array.ts'
import { generalNotes } from './notes.ts'
import { PathFitter } from './path-fitter.ts'
import { learnSideLobes } from './side-lobes.ts'

/** Any array, with the estimator's steps for it. */
export class GeneralModel extends GeneralArray {
  readonly #fitter: PathFitter = new PathFitter(this)

  fit(path: GeneralComponent, relaxation = 1, lobes: Lobes = 'all'): void {
    this.#fitter.fit(path, relaxation, lobes)
  }

  newDetector(scan: DelayScan, falseAlarmRate: number): Detector {
    return new GeneralDetector(this, scan, falseAlarmRate)
  }

  learnPattern(): boolean {
    return learnSideLobes(this)
  }

  calibrate(residuals: PathResidual<GeneralComponent>[]): { changed: boolean; newPattern: boolean } {
    const { array } = this
    return { changed: calibrate(this, residuals), newPattern: this.array !== array }
  }

  pathOf(path: GeneralComponent): Omit<Path, 'delayNs'> {
    const { view, array } = this
    const { azimuthDeg, elevationDeg } = directionOf(view.reported(path.direction))
    return {
      ...pathPowers(this, path, this.beam.peakGain, (channel) => [
        path.seenEnergies[channel],
        path.unitEnergies[channel],
      ]),
      azimuthDeg: view.hasAzimuth ? azimuthDeg : array.scan.azimuthsDeg[0],
      elevationDeg: view.hasElevation ? elevationDeg : null,
    }
  }

  directionGrid(): GridDirection[] {
    return diffuseGrid(this)
  }

  notes(): string[] {
    return generalNotes(this)
  }
}
