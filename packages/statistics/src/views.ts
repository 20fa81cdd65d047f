// What one path says about polarization (Imai and Kitao 2013, sections 2 and 3.3).
import { type PowerKey, type Settings, toDb } from '@polarstream/core'
import type { Path, Polarization, ViewAngles } from '@polarstream/schemas'

/** The power polarization profile counts angles in these bins. */
export const PPP_STEP_DEG = 0.1
export const PPP_BINS = 900

/** The four powers of a path or of the diffuse part. */
export type Powers = Pick<Path, PowerKey>
export type ViewKey = keyof ViewAngles
export type AngleKind = Settings['polarizedAngle']

/** One end of the link is held at one polarization, and the power at the other is split into V and H. */
export interface View {
  key: ViewKey
  /** As in column names and areas.json. */
  name: 'tx_v' | 'tx_h' | 'rx_v' | 'rx_h'
  label: string
  vPart: PowerKey
  hPart: PowerKey
  /** The angle of a path that keeps its polarization. */
  centreDeg: 0 | 90
}

export const VIEWS: readonly View[] = [
  { key: 'txV', name: 'tx_v', label: 'Tx V', vPart: 'pVv', hPart: 'pVh', centreDeg: 0 },
  { key: 'txH', name: 'tx_h', label: 'Tx H', vPart: 'pHv', hPart: 'pHh', centreDeg: 90 },
  { key: 'rxV', name: 'rx_v', label: 'Rx V', vPart: 'pVv', hPart: 'pHv', centreDeg: 0 },
  { key: 'rxH', name: 'rx_h', label: 'Rx H', vPart: 'pVh', hPart: 'pHh', centreDeg: 90 },
]

export function byView<T>(make: (view: View) => T): Record<ViewKey, T> {
  return { txV: make(VIEWS[0]), txH: make(VIEWS[1]), rxV: make(VIEWS[2]), rxH: make(VIEWS[3]) }
}

/** As `path[key]`, which is several times slower where the key varies. */
export function powerOf(path: Powers, key: PowerKey): number | null {
  return key === 'pVv' ? path.pVv : key === 'pVh' ? path.pVh : key === 'pHv' ? path.pHv : path.pHh
}

/**
 * Eq. 1, in degrees from 0 (V) to 90 (H): atan(H / V) of the powers. `tilt` is the physical tilt of the field,
 * atan √(H / V), instead. Null if a part was not measured or both are zero.
 */
export function polarizedAngleDeg(path: Powers, view: View, kind: AngleKind): number | null {
  const v = powerOf(path, view.vPart)
  const h = powerOf(path, view.hPart)
  if (v === null || h === null || v + h === 0) return null
  return ((kind === 'tilt' ? Math.atan2(Math.sqrt(h), Math.sqrt(v)) : Math.atan2(h, v)) * 180) / Math.PI
}

/** The weight of a path in a view: the sum of its two parts, linear. */
export function viewPower(path: Powers, view: View): number | null {
  const v = powerOf(path, view.vPart)
  const h = powerOf(path, view.hPart)
  return v === null || h === null ? null : v + h
}

/** The sum of the powers that were measured, linear. */
export function pathPower(path: Powers): number {
  return (path.pVv ?? 0) + (path.pVh ?? 0) + (path.pHv ?? 0) + (path.pHh ?? 0)
}

/** Infinite if one power is zero; null if both are, or one is unknown. */
export function ratioDb(coPolar: number | null, crossPolar: number | null): number | null {
  return coPolar === null || crossPolar === null || coPolar + crossPolar === 0 ? null : toDb(coPolar / crossPolar)
}

/** Co-polar over cross-polar power of one path, in dB. This is not the narrowband XPR of Eq. 6. */
export function pathXprDb(path: Path, txPol: Polarization): number | null {
  return txPol === 'V' ? ratioDb(path.pVv, path.pVh) : ratioDb(path.pHh, path.pHv)
}

/** Where the cross-polar power is under the noise, the least that the path's XPR can be, in dB; else null. */
export function pathXprBoundDb(path: Path, txPol: Polarization): number | null {
  return txPol === 'V' ? ratioDb(path.pVv, path.pVhBound) : ratioDb(path.pHh, path.pHvBound)
}

/** The axis of Fig. 5: a path's power for one Tx polarization over its location's total (Eq. 5), in dB. */
export function relativePowerDb(path: Path, txPol: Polarization, totalPower: number | null): number | null {
  const power = viewPower(path, VIEWS[txPol === 'V' ? 0 : 1])
  return power === null || !totalPower ? null : toDb(power / totalPower)
}
