// The draft for a logbook. The keys of the sounder and the data come from the first of its recordings that is there.
import { existsSync } from 'node:fs'
import { dirname, extname, join, parse, resolve } from 'node:path'
import { columnKey, type Table } from '@polarstream/formats'
import { blank, type Inspection, type Line, type Spell } from './draft.ts'
import { entriesOf } from './recording/neighbours.ts'

const ID_HEADINGS = ['id', 'locationid', 'location']
const PLACE_HEADINGS = /^(?:lat|lon|lng|heading|exclude|area|vehicle|take)/

export type InspectRecording = (path: string) => Promise<Inspection | undefined>

/** Undefined if the table is no logbook. */
export async function logbookDraft(
  table: Table,
  spell: Spell,
  inspectRecording: InspectRecording,
): Promise<Inspection | undefined> {
  const keys = table.columns.map(columnKey)
  const first = table.rows.slice(0, 50)
  const ownFile = keys.findIndex((key) => key === 'file' || key === 'filename')
  const fileColumn =
    ownFile >= 0
      ? ownFile
      : keys.findIndex((_, at) => /\.(?:mat|np[yz]|h5|hdf5|s\d+p|sigmf[-a-z]*)$/i.test(first[0]?.cells[at] ?? ''))
  const ownId = keys.findIndex((key) => ID_HEADINGS.includes(key))
  if (fileColumn < 0 && !(ownId >= 0 && keys.some((key) => PLACE_HEADINGS.test(key)))) return undefined
  const idColumn =
    ownId >= 0 ? ownId : keys.findIndex((_, at) => new Set(first.map(({ cells }) => cells[at])).size === first.length)

  const folder = dirname(resolve(table.path))
  const entries = fileColumn < 0 ? entriesOf(folder).filter((entry) => extname(entry)) : []
  const names = first.map(({ cells }) =>
    fileColumn >= 0 ? cells[fileColumn] : entries.find((entry) => parse(entry).name === cells[idColumn]),
  )
  const path = names
    .map((name) => name && resolve(folder, name.replaceAll('\\', '/')))
    .find((one) => one && existsSync(one))
  const inspection = path ? await inspectRecording(path) : undefined
  const recording = typeof inspection?.draft === 'object' ? inspection.draft : undefined

  const columns = {
    ...(ownId < 0 && { id: table.columns[Math.max(0, idColumn)] }),
    ...(ownFile < 0 && fileColumn >= 0 && { file: table.columns[fileColumn] }),
  }
  const file = spell(resolve(table.path))
  const { sheet } = table.source
  const guessed = Object.keys(columns).length > 0
  const locations: Line = {
    key: 'locations',
    value:
      guessed || sheet !== undefined
        ? { file, ...(sheet !== undefined && { sheet }), ...(guessed && { columns }) }
        : file,
    guess: guessed ? 'these columns look like the ids and the files' : undefined,
  }
  const data = [
    ...(recording?.data ?? [
      blank(
        'axes',
        'such as [snapshot, tap]; none of the recordings could be read, so inspect one of them for the keys of sounder and data',
      ),
    ]),
  ]
  if (fileColumn < 0)
    data.unshift(
      path
        ? { key: 'file', value: spell(join(folder, `{id}${extname(path)}`)) }
        : blank('file', 'the name of each recording, such as "{id}.mat"'),
    )
  // The logbook's own columns give their keys for each location.
  const notInLogbook = (line: Line) => line.key === 'file' || !keys.includes(columnKey(line.key))
  const moved =
    fileColumn >= 0 && /[\\/]/.test(file)
      ? ['', `File names in a logbook are relative to the campaign file, so save the draft in ${folder}.`]
      : []
  return {
    listing: [...(inspection ? ['', ...inspection.listing] : []), ...moved],
    covered: [resolve(table.path)],
    draft: { sounder: (recording?.sounder ?? []).filter(notInLogbook), data: data.filter(notInLogbook), locations },
  }
}
