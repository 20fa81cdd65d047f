import { RAD_PER_DEG } from '@polarstream/core'
import type { Recording } from '@polarstream/schemas'

/** Beams repeat every 1/d in sin φ. */
export function gratingLobeNotes({ layout, sounder }: Recording): string[] {
  const spacingWavelengths = sounder.elementSpacingWavelengths ?? 0
  if (layout.elements === 1 || spacingWavelengths <= 0.5) return []
  const elevationDeg = (sine: number) => (Math.asin(sine) / RAD_PER_DEG).toFixed(0)
  const where =
    spacingWavelengths >= 1
      ? `a path at elevation 0° appears again near ±${elevationDeg(1 / spacingWavelengths)}°`
      : `a path beyond ±${elevationDeg(1 / spacingWavelengths - 1)}° of elevation also appears on the other side`
  return [
    `The element spacing of ${spacingWavelengths} wavelengths gives grating lobes: ${where}. ` +
      'Elevations are ambiguous, and these copies may be listed as paths.',
  ]
}
