// The draft for a path list with one row for each path.
import { BLANK } from '@polarstream/campaign/drafting'
import { columnKey, type Table } from '@polarstream/formats'
import { type Draft, type Line, offer } from '../draft.ts'
import { assignKeys, isPowerKey, type Range, rangeText, widen, wordsOf } from './guess-key.ts'
import { pathListDraft } from './list-draft.ts'

const LOCATION_WORDS =
  /^(?:(?:tx|rx|bs|ue|user|link|position|pos|point|receiver|transmitter|stop|site|scene|snapshot|drop) ?(?:id|idx|index|no|number|pos)?|id)$/

export function surveyColumns(table: Table) {
  const columns = table.columns.map((name) => ({ name, range: { least: Infinity, most: -Infinity } as Range }))
  let [rows, first] = [0, [] as string[]]
  table.forEachRow(({ cells }) => {
    if (rows++ === 0) first = cells
    for (const [at, cell] of cells.entries()) {
      if (cell) widen(columns[at].range, Number(cell.replace(',', '.')))
      if (/\d[ij]\)?$/.test(cell)) columns[at].range.complex = true
    }
  })
  return { columns, rows, first }
}

/** Undefined if its headings are not those of a path list. */
export function tableDraft(
  table: Table,
  columns: ReturnType<typeof surveyColumns>['columns'],
  file: string,
): Draft | undefined {
  const { program } = table.source
  if (program) {
    const power = program === 'Wireless InSite' ? 'power_dbm' : 'path_gain_db'
    const list = [
      {
        key: 'file',
        value: file,
        remark: `${program}'s own file needs no columns; it is marked as simulated, and its azimuths are made clockwise`,
      },
      { key: 'area', value: 'area-1' },
    ]
    return {
      sounder: [],
      data: [],
      pathLists: [
        [
          ...list,
          offer(
            'columns',
            { pHhDb: power },
            'if the antennas were not both vertical, name the polarization pair that was simulated',
          ),
        ],
      ],
    }
  }
  const has = (key: string) => table.columns.some((heading) => columnKey(heading) === key)
  const facts = { file, hasAreas: has('area'), sheet: table.source.sheet }
  if (has('polarizedangle')) return pathListDraft({ ...facts, columns: [], hasLocations: true })

  const numeric = columns.filter(({ range }) => range.complex || range.least <= range.most)
  const assigned = assignKeys(numeric)
  const keys = [...assigned.keys()]
  const hasDelay = keys.some((key) => /^(?:delay|length)/.test(key))
  // A trace of a VNA has a magnitude too.
  const isTrace = !hasDelay && /^(?:f|freq|frequency|stimulus)$/.test(wordsOf(table.columns[0])[0])
  // A logbook may note a power too.
  const namesPair = table.columns.some((heading) => wordsOf(heading).some((word) => /^[pa]?[vh]{2}$/.test(word)))
  if (!hasDelay && !namesPair && !keys.some((key) => /(?:Deg|Rad)$/.test(key))) return undefined
  if (isTrace || (!keys.some(isPowerKey) && !(hasDelay && keys.length > 1))) return undefined
  const lines = [...assigned].map(([key, parts]): Line => {
    const names = parts.map(({ name }) => name)
    return {
      key,
      value: names.length > 1 ? names : names[0],
      remark: parts[0].range.complex ? undefined : rangeText(parts[0].range),
    }
  })
  if (!keys.some(isPowerKey))
    lines.push({
      key: 'pVvDb',
      value: BLANK,
      remark: 'the column of the powers in dB; or write pVv for linear powers, or aVv for amplitudes',
    })
  if (!hasDelay) lines.push(offer('delayNs', BLANK, 'if a column holds the delays; or write delayUs or delayS'))
  const location =
    has('location') || has('locationid')
      ? []
      : table.columns.filter((name) => LOCATION_WORDS.test(wordsOf(name).join(' ')))
  // An id beside a receiver's number counts the paths.
  const telling = location.length > 1 ? location.filter((name) => columnKey(name) !== 'id') : location
  if (telling.length > 0) lines.unshift({ key: 'location', value: telling.length > 1 ? telling : telling[0] })
  const hasLocations = telling.length > 0 || has('location') || has('locationid')
  return pathListDraft({ ...facts, columns: lines, hasLocations, ownAzimuths: has('azimuthdeg') || has('azimuthrad') })
}
