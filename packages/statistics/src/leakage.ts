// An antenna that leaks moves every path of pure polarization from the centre of its view to the angle θ of the leak.
// The exponential that fits a spike at θ best maximizes exp(−2θ/b) / b, so it has b = 2θ, whatever the channel does.
import { fromDb, RAD_PER_DEG, toDb } from '@polarstream/core'
import type { AreaResult, PppFit } from '@polarstream/schemas'
import type { Sample } from './sample.ts'
import { type AngleKind, VIEWS } from './views.ts'

/** Where the campaign states no XPD: what the antennas of Imai and Kitao (2013) guarantee. */
const ASSUMED_XPD_DB = 15
/** The antennas at both ends of the link leak, and their leaks add in power. */
const LEAKING_ANTENNAS = 2

/** The XPD whose leakage alone would give the fitted b; null unless the area's antennas may leak that much. */
export function leakageXpdDb(
  { a, bDeg }: PppFit,
  kind: AngleKind,
  { xpdDb, recorded }: Pick<Sample, 'xpdDb' | 'recorded'>,
): number | null {
  if (!recorded || a === 0) return null
  const leak = Math.tan((bDeg / 2) * RAD_PER_DEG) ** (kind === 'tilt' ? 2 : 1)
  return leak <= LEAKING_ANTENNAS * fromDb(-(xpdDb ?? ASSUMED_XPD_DB)) ? -toDb(leak) : null
}

export function leakageNotes({ views, xpdDb }: Pick<AreaResult, 'views' | 'xpdDb'>): string[] {
  const explained = VIEWS.flatMap(({ key, name }) => {
    const view = views[key]
    if (typeof view?.leakageXpdDb !== 'number') return []
    return [`${name} (b = ${view.fit.bDeg.toFixed(1)}°, as from an XPD of ${view.leakageXpdDb.toFixed(0)} dB)`]
  })
  if (explained.length === 0) return []
  const advice =
    xpdDb === null
      ? "State sounder.xpdDb: if the antennas' XPD is well above these values, b describes the channel."
      : `The stated XPD is ${xpdDb} dB at each end, so the channel's own b may be smaller.`
  return [`The antennas' leakage alone could explain the fitted b of ${explained.join(', ')}. ${advice}`]
}
