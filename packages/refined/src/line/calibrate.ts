import type { Correlation, PathResidual } from '../model.ts'
import { beamStep, calibrateSounder, WIDEST_BEAM_DEG } from '../self-calibration.ts'
import type { Line, LineComponent } from './line.ts'

type Residual = PathResidual<LineComponent>

export function correlate(model: Line, path: LineComponent, by: 'weights' | 'slopes', visit: Correlation): void {
  const { data, window, driftsTaps } = model
  const steering = model.steering(path)
  const products = new Float64Array(2 * data.elements)
  for (const look of data.looks) {
    if (path.mainGains[look.index] === 0) continue
    window.moveTo(path.delayTaps + driftsTaps[look.index])
    for (const { index, rxPol } of look.channels) {
      window.filter(by, index * products.length, products)
      const re = path.amplitudes[2 * index]
      const im = path.amplitudes[2 * index + 1]
      for (let at = 0, from = rxPol * products.length; at < products.length; at += 2, from += 2) {
        const waveRe = re * steering[from] - im * steering[from + 1]
        const waveIm = re * steering[from + 1] + im * steering[from]
        const productRe = products[at] * waveRe + products[at + 1] * waveIm
        products[at + 1] = products[at + 1] * waveRe - products[at] * waveIm
        products[at] = productRe
      }
      visit(products, look.index, rxPol, re * re + im * im)
    }
  }
}

function calibrateBeamwidth(model: Line, residuals: Residual[]): boolean {
  const { pattern } = model
  const stretched = (by: number) => ({ stretch: pattern.correction.stretch * Math.exp(by) })
  const step = beamStep(model, residuals, (by) => {
    const other = pattern.corrected(stretched(by))
    return (path, look) => {
      const offsetDeg = path.azimuthDeg - model.data.looks[look].azimuthDeg
      const [before, after] = [pattern, other].map((one) =>
        one.amplitude(offsetDeg, model.elevationDeg(path), path.widening),
      )
      return after / before
    }
  })
  if (step === 0 || (step > 0 && pattern.beamwidthDeg >= WIDEST_BEAM_DEG)) return false
  model.revise(() => {
    model.pattern = pattern.corrected(stretched(step))
  })
  return true
}

export const calibrate = (model: Line, residuals: Residual[]): boolean =>
  calibrateSounder(model, residuals, (clear) => calibrateBeamwidth(model, clear))
