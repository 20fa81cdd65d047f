import { PolarstreamError } from '@polarstream/core'
import { invalid } from '../failures.ts'
import type { Part } from './parts.ts'

/** Of a step. Text files round their frequencies; a point this far off turns the last tap by under 4°. */
const TOLERANCE = 0.01

/** The even step of a frequency axis, from the files where they state it, else from the campaign file. It is negative if they fall. */
export function frequencyGrid(parts: Part[], statedStepHz: number | undefined): { stepHz: number; firstHz?: number } {
  const [part] = parts
  const frequenciesHz = part.info.frequenciesHz
  if (!frequenciesHz) {
    if (statedStepHz) return { stepHz: statedStepHz }
    const advice = 'give their step as frequencyStepHz under "data"'
    throw invalid(part.name, `it does not state its frequencies; ${advice}`)
  }

  const [firstHz, lastHz] = [frequenciesHz[0], frequenciesHz[frequenciesHz.length - 1]]
  const stepHz = (lastHz - firstHz) / (frequenciesHz.length - 1)
  for (const other of parts) {
    const own = other.info.frequenciesHz ?? frequenciesHz
    const off = own.findIndex((hz, k) => !(Math.abs(hz - firstHz - k * stepHz) < TOLERANCE * Math.abs(stepHz)))
    if (off < 0) continue
    const complaint =
      other === part
        ? 'its frequencies do not change in even steps, which an impulse response needs; measure with a linear sweep'
        : `its frequencies are not those of ${part.name}`
    const where = `point ${off + 1} is at ${own[off]} Hz, not ${firstHz + off * stepHz} Hz`
    throw new PolarstreamError(
      other === part ? 'FILE_UNSUPPORTED' : 'SHAPE_MISMATCH',
      `${other.name}: ${complaint} (${where})`,
    )
  }
  if (statedStepHz && Math.abs(statedStepHz / Math.abs(stepHz) - 1) > TOLERANCE) {
    const complaint = `its frequencies are ${Math.abs(stepHz)} Hz apart, but frequencyStepHz is ${statedStepHz}; remove that key`
    throw invalid(part.name, complaint)
  }
  return { stepHz, firstHz }
}
