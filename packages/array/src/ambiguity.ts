// What a geometry cannot tell, in words.
import { RAD_PER_DEG } from '@polarstream/core'
import type { Finding } from '@polarstream/schemas'
import { dot, lengthOf, scaled, type Vector } from './direction.ts'
import type { FieldOfView } from './field-of-view.ts'
import type { ArrayModel } from './model.ts'

/** The values of the key `halfSpace`. */
export const HALF_SPACES = {
  front: [1, 0, 0],
  back: [-1, 0, 0],
  left: [0, 1, 0],
  right: [0, -1, 0],
  above: [0, 0, 1],
  below: [0, 0, -1],
} as const satisfies Record<string, Vector>

type Side = keyof typeof HALF_SPACES

const WHERE: Record<Side, string> = {
  front: 'in front (towards +x, azimuth 0°)',
  back: 'at the back (towards -x, azimuth 180°)',
  left: 'on the left (towards +y, azimuth 270°)',
  right: 'on the right (towards -y, azimuth 90°)',
  above: 'above the array',
  below: 'below the array',
}

function nameOf(side: Vector): Side {
  const names = Object.keys(HALF_SPACES) as Side[]
  return names.reduce((a, b) => (dot(HALF_SPACES[b], side) > dot(HALF_SPACES[a], side) ? b : a))
}

function gratingNote(shortestShift: number): string {
  const angleDeg = (sine: number) => (Math.asin(sine) / RAD_PER_DEG).toFixed(0)
  const twin =
    shortestShift <= 1
      ? `a path at broadside shows again ${angleDeg(shortestShift)}° away. `
      : 'some directions have twins. '
  return (
    `The element spacing gives grating lobes: ${twin}Of such twins, the one nearest to broadside is reported, ` +
    `so a path more than ${angleDeg(shortestShift / 2)}° from broadside may be reported in a wrong direction.`
  )
}

/** A side that nobody chose is a finding, because the angles and their spreads rest on it. The rest are notes. */
export function ambiguitiesOf(model: ArrayModel, view: FieldOfView): { findings: Finding[]; notes: string[] } {
  const findings: Finding[] = []
  const notes: string[] = []
  const { mirror, gratingShifts } = view
  if (mirror) {
    const [side, other] = [nameOf(mirror.side), nameOf(scaled(mirror.side, -1))]
    const fact = `The array cannot tell ${side} from ${other}. Every path is reported ${WHERE[side]}`
    if (mirror.chosenBy === 'user') notes.push(`${fact}, as halfSpace says.`)
    else if (mirror.chosenBy === 'pattern') notes.push(`${fact}, where the elements face.`)
    else {
      const message =
        `${fact}, so the angles and their spreads are wrong if paths come from the other side. ` +
        `Name the side with halfSpace: ${side} or halfSpace: ${other} under "sounder".`
      findings.push({ code: 'ambiguous-direction', kind: 'figures', message })
    }
  }
  if (model.recording.sounder.halfSpace && mirror?.chosenBy !== 'user') {
    const why = mirror
      ? 'it names neither of the two sides that the array confuses'
      : 'this sounder confuses no two sides'
    notes.push(`halfSpace is not used: ${why}.`)
  }
  if (view.hasAzimuth && !view.hasElevation && model.aperture.axes.length === 1) {
    notes.push(
      'A level line measures only the angle to its own axis. Elevations are empty, and each azimuth is that of a path ' +
        'on the horizon; a path from higher up reads nearer to broadside than it is.',
    )
  }
  if (gratingShifts.length > 0) notes.push(gratingNote(lengthOf(gratingShifts[0])))
  return { findings, notes }
}
