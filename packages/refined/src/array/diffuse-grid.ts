// The directions on which the diffuse part of any array is estimated, and the antenna's leakage in them.
import { DirectionGrid, directionOf, Resolution, Steering } from '@polarstream/array'
import type { PowerKey } from '@polarstream/core'
import type { GridDirection } from '../model.ts'
import { energyOf } from '../observations.ts'
import { coPolarSteering } from './beams.ts'
import type { GeneralArray } from './general-array.ts'

/** Where the best look's amplitude gain is under this (−6 dB), correcting for it would mostly amplify errors. */
const LEAST_GAIN = 0.5
/** The deconvolution couples every two directions. The grid is made coarser until that takes this many products. */
const MOST_PRODUCTS = 2e8

function coveredDirections(model: GeneralArray, coarseness: number) {
  const { array, view, beam } = model
  const pointings = [...new Set(model.data.looks.map(({ pointing }) => pointing))]
  return new DirectionGrid(view, new Resolution(array, coarseness)).directions.filter((direction) =>
    pointings.some((pointing) => array.gain(pointing, direction) >= LEAST_GAIN * beam.peakGain),
  )
}

export function diffuseGrid(model: GeneralArray): GridDirection[] {
  const { array, view, data } = model
  const steady = array.frames.length === 1 || data.elements === 1
  const productsPerPair = steady ? data.looks.length + data.elements : data.looks.length * data.elements
  const finest = coveredDirections(model, 1)
  const excess = Math.sqrt((finest.length ** 2 * productsPerPair) / 2 / MOST_PRODUCTS)
  const directions =
    excess > 1 ? coveredDirections(model, view.hasAzimuth && view.hasElevation ? Math.sqrt(excess) : excess) : finest

  const steering = new Steering(data.elements)
  const size = 2 * data.elements
  return directions.map((direction) => {
    const energies = new Float64Array(data.looks.length)
    const steerings: Float64Array[] = []
    const response = new Float64Array(4)
    for (const { index, pointing } of data.looks) {
      model.steer(pointing, direction, steering)
      energies[index] = data.elements * steering.gain ** 2
      steerings.push(steady && index > 0 ? steerings[0] : coPolarSteering(steering, new Float64Array(2 * size)))
      for (let block = 0; block < 4; block++) response[block] += energyOf(steering.ports, block * size, size)
    }
    const { azimuthDeg, elevationDeg } = directionOf(direction)
    return {
      azimuthDeg: view.hasAzimuth ? azimuthDeg : null,
      elevationDeg: view.hasElevation ? elevationDeg : null,
      energies,
      steerings,
      ...(model.sounder.portPatterns.length > 0 && { response }),
    }
  })
}

type Powers = Record<PowerKey, number | null>

/**
 * From the diffuse powers at the ports to those of the waves. The two polarizations of diffuse power are uncorrelated,
 * so their powers add at each port, with the antenna's mean response over the directions of `spectrum`.
 */
export function withoutLeakage(powers: Powers, grid: GridDirection[], spectrum: Float64Array): Powers {
  if (!grid[0].response) return powers
  const sums = [0, 1, 2, 3].map((block) =>
    grid.reduce((sum, { response }, at) => sum + spectrum[at] * (response?.[block] ?? 0), 0),
  )
  // The powers have the mean co-polar gain taken out already.
  const [vIntoV, vIntoH, hIntoV, hIntoH] = sums.map((sum) => (2 * sum) / (sums[0] + sums[3]))
  const determinant = vIntoV * hIntoH - vIntoH * hIntoV
  const ofWaves = (v: number | null, h: number | null) => {
    // Ports that take both polarizations nearly alike, as slanted ones do, cannot part them by power alone.
    if (v === null || h === null || determinant < (vIntoV * hIntoH) / 2)
      return [v && v / (vIntoV + (h === null ? 0 : hIntoV)), h && h / (hIntoH + (v === null ? 0 : vIntoH))]
    return [hIntoH * v - hIntoV * h, vIntoV * h - vIntoH * v].map((power) => Math.max(0, power / determinant))
  }
  const [[pVv, pVh], [pHv, pHh]] = [ofWaves(powers.pVv, powers.pVh), ofWaves(powers.pHv, powers.pHh)]
  return { pVv, pVh, pHv, pHh }
}
