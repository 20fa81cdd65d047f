import { parse } from 'node:path'
import { type Draft, type Line, offer } from '../draft.ts'

export const COLUMNS_GUESS =
  'from the names and the values; check the units. Vh is Tx V to Rx H, and a power of no stated polarization is taken as VV'

export interface ListFacts {
  /** As the draft spells it. */
  file: string
  sheet?: string
  columns: Line[]
  /** The program whose layout this is, if it is a known one. */
  program?: string
  /** Whether the file tells its locations apart. */
  hasLocations: boolean
  hasAreas?: boolean
  /** Whether its azimuths are named as ours are, which run clockwise. */
  ownAzimuths?: boolean
}

export function pathListDraft({
  file,
  sheet,
  columns,
  program,
  hasLocations,
  hasAreas,
  ownAzimuths,
}: ListFacts): Draft {
  const list: Line[] = [{ key: 'file', value: file }]
  if (sheet !== undefined) list.push({ key: 'sheet', value: sheet })
  if (!hasLocations)
    list.push({
      key: 'id',
      value: parse(file).name.replace(/\{\w+\}_?/, '') || 'paths',
      guess: 'all paths are of one location',
    })
  if (!hasAreas) list.push({ key: 'area', value: 'area-1' })
  if (program) list.push({ key: 'simulated', value: true, remark: `this is the layout of ${program}` })
  else if (!hasAreas) list.push(offer('simulated', true, 'if a ray tracer or a channel model made these paths'))
  if (!ownAzimuths && columns.some(({ key }) => /azimuth|FILL/i.test(key))) {
    const why = program
      ? { remark: `as ${program} counts` }
      : { guess: 'most programs count from x towards y; delete this line if yours counts clockwise' }
    list.push({ key: 'azimuthDirection', value: 'counterclockwise', ...why })
  }
  if (columns.length > 0) list.push({ key: 'columns', value: '', lines: columns, guess: COLUMNS_GUESS })
  return { sounder: [], data: [], pathLists: [list] }
}
