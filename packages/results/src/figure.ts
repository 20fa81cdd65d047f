// What a row of figure-table.ts holds, and how it is read.
import type { LocationFigures, LocationResult } from '@polarstream/schemas'
import { summaryOf } from './result-summary.ts'

type NumberField<Record> = {
  [Field in keyof Record]-?: NonNullable<Record[Field]> extends number ? Field : never
}[keyof Record]

export interface Figure {
  /** A field of the result's `figures` or of the result itself, or a function that works the value out. */
  key:
    | NumberField<LocationFigures>
    | NumberField<LocationResult>
    | ((result: LocationResult) => number | null | undefined)
  /** Its column in locations.csv, and its field in InfluxDB. */
  column: string
  /** Neighbouring rows with the same label share a heading, and `view` tells them apart. */
  label: string
  view?: string
  /** Two units are special: a `share` from 0 to 1 is shown in percent, and a `linear` power to significant digits. */
  unit: string
  /** How many decimals the pages show. The files and InfluxDB keep all digits. */
  decimals: number
  /** Whether the tables that list many locations have it too. A location's own page has every figure. */
  listed?: boolean
  /** Its short heading in the terminal's table of locations, which has room for only a few figures. */
  terminalHeading?: string
  /** A whole sentence that says why the figure is empty. It is asked only then, and joins the location's notes. */
  whyEmpty?(result: LocationResult): string | null
}

export function figureValue({ key, column }: Figure, result: LocationResult): number | null {
  if (typeof key === 'function') {
    const summary = summaryOf(result)
    return summary ? summary.computed[column] : (key(result) ?? null)
  }
  const value =
    key in result ? result[key as NumberField<LocationResult>] : result.figures[key as NumberField<LocationFigures>]
  return value ?? null
}

/** Adds the unit of the stored value to a name, as in "Delay spread (ns)". */
export function withUnit(name: string, unit: string): string {
  return unit === '' ? name : `${name} (${unit === 'share' ? '0 to 1' : unit})`
}

/** Such as "Narrowband XPR, Tx V". */
export const figureName = ({ label, view }: Figure): string => (view ? `${label}, ${view}` : label)

/** Such as "Narrowband XPR, Tx V (dB)". */
export const figureTitle = (figure: Figure): string => withUnit(figureName(figure), figure.unit)
