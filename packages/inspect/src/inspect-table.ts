// Drafts for spreadsheets: a logbook, or a list of paths from another tool.
import { parse, resolve } from 'node:path'
import { columnKey, type Table } from '@polarstream/formats'
import type { Draft, Inspection, Line, Value } from './draft.ts'
import type { Spell } from './inspect-recording.ts'

const PAIRS = { Vv: 'vv|11', Vh: 'vh|21', Hv: 'hv|12', Hh: 'hh|22' }

/** For each key of a column map, the headings that suggest it. The first key that finds a column settles its quantity. */
const QUANTITIES: Record<string, string>[] = [
  { delayS: '(delay|tau|toa)s(ec)?', delayUs: '(delay|tau|toa)[uμ]s', delayNs: '(delay|tau|toa)(ns)?' },
  { azimuthRad: '(aoa|rx)?(az|azimuth|aoa|phi)rad', azimuthDeg: '(aoa|rx)?(az|azimuth|aoa|phi)(deg)?' },
  {
    elevationRad: '(aoa|rx)?(el|elevation|eoa)rad',
    elevationDeg: '(aoa|rx)?(el|elevation|eoa)(deg)?',
    zenithRad: '(zenith|zoa)rad',
    zenithDeg: '(zenith|zoa)(deg)?',
  },
  ...Object.entries(PAIRS).map(([pair, name]) => ({
    [`p${pair}`]: `(p|power)?(${name})`,
    [`p${pair}Db`]: `(p|power)?(${name})dbm?`,
  })),
]

function guessColumns({ columns }: Table): Record<string, Value> {
  const headed = (pattern: string) =>
    columns.filter((heading) => new RegExp(`^(?:${pattern})$`).test(columnKey(heading)))
  const map: Record<string, Value> = {}
  const location = [headed('location'), headed('link|linkid|id|position|(tx|rx)(id|pos|index)?')].find(
    ({ length }) => length > 0,
  )
  if (location) map.location = location.length > 1 ? location : location[0]
  for (const keys of QUANTITIES) {
    const [key, pattern] = Object.entries(keys).find(([, each]) => headed(each).length > 0) ?? []
    if (key && pattern) map[key] = headed(pattern)[0]
  }
  for (const [pair, name] of Object.entries(PAIRS)) {
    const parts = ['re|real', 'im|imag'].flatMap((part) => headed(`[amh]?(${name})(${part})`).slice(0, 1))
    if (parts.length === 2 && !map[`p${pair}`] && !map[`p${pair}Db`]) map[`a${pair}`] = parts
  }
  const [gain] = headed('.*(gain|power)dbm?')
  if (gain && map.aVv) map.gainDb = gain
  else if (gain && !map.pVv && !map.pVvDb) map.pVvDb = gain
  return map
}

function draftFor(table: Table, file: string): Draft | string {
  if (table.column('file') !== undefined) {
    const guess = 'a logbook; inspect one of its recordings for the keys of sounder and data'
    return { sounder: [], data: [], locations: { key: 'locations', value: file, guess } }
  }
  const columns = guessColumns(table)
  if (!Object.keys(columns).some((key) => /^[pa][VH]/.test(key))) {
    return 'its headings are not those of a VNA export (such as Freq(Hz), S21(DB), S21(DEG)), a logbook (file) or a path list (p_vv)'
  }
  const list: Line[] = [
    { key: 'file', value: file },
    {
      key: 'columns',
      value: columns,
      guess: 'from the headings; check the units, that Vh is Tx V to Rx H, and that azimuth runs clockwise',
    },
  ]
  if (!columns.location) list.push({ key: 'id', value: parse(table.path).name, guess: 'all rows are of one location' })
  if (table.column('area') === undefined) list.push({ key: 'area', value: 'area-1' })
  return { sounder: [], data: [], pathLists: [list] }
}

export function inspectTable(table: Table, spell: Spell): Inspection {
  const { path, columns, rows } = table
  const width = columns.reduce((most, { length }) => Math.max(most, length), 'column'.length)
  const cells = [['column', 'first row'], ...columns.map((heading, index) => [heading, rows[0]?.cells[index] ?? ''])]
  return {
    listing: [
      `${path}: a table of ${rows.length} rows`,
      '',
      ...cells.map(([heading, cell]) => `  ${heading.padEnd(width)}  ${cell}`),
    ],
    draft: draftFor(table, spell(resolve(path))),
  }
}
