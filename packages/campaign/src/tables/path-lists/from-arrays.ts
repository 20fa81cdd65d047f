// A path list that is stored as padded arrays or as cells, in .npz, MAT or HDF5 files.
import { type DataFile, openDataFile } from '@polarstream/formats'
import { invalid } from '../../failures.ts'
import type { PathListKeys } from '../../file/campaign-keys.ts'
import {
  type ArrayColumn,
  axisNames,
  type Lines,
  lineKey,
  PATH_AXIS,
  parseArrayColumn,
  readLines,
} from './array-column.ts'
import {
  type ColumnMap,
  holdsPower,
  mappedKeys,
  PLACE_COLUMNS,
  POWER_ADVICE,
  type StoredLocation,
  type StoredPaths,
} from './stored-paths.ts'
import { isAmplitude } from './units.ts'

/** In a file name, for programs that save each quantity in a file of its own. */
export const VARIABLE_IN_NAME = '{variable}'

interface ReadColumn {
  column: ArrayColumn
  file: string
  /** The axes that tell locations apart. A column that lacks one of the list's holds for all along it. */
  names: string[]
  lines: Lines
}

const lineOf = ({ names, lines }: ReadColumn, labels: Record<string, number>) =>
  lines.get(lineKey(names, labels))?.values ?? []

/** The axes of a location, in the order of its id. */
function locationAxes(
  path: string,
  widest: ReadColumn,
  all: ReadColumn[],
  stated: string | string[] | undefined,
): string[] {
  const odd = all.find(({ names }) => names.some((name) => !widest.names.includes(name)))
  if (odd)
    throw invalid(
      path,
      `"${odd.column.text}" has an axis that "${widest.column.text}" lacks; name the axes alike in all columns`,
    )
  const names = stated ? [stated].flat() : widest.names
  if (String(names.toSorted()) === String(widest.names.toSorted())) return names
  throw invalid(path, `columns.location must list the axes that tell locations apart: ${widest.names.join(', ')}`)
}

/** Columns must agree in the length of each axis, or they would be of different runs. */
function requireSameLocations(widest: ReadColumn, all: ReadColumn[]): void {
  for (const other of all.filter(({ column }) => column.memberAxes.length === 0)) {
    const wanted = new Set([...widest.lines.values()].map(({ labels }) => lineKey(other.names, labels)))
    if (wanted.size === other.lines.size || (widest.column.memberAxes.length > 0 && wanted.size < other.lines.size))
      continue
    const counts = `"${other.column.text}" has ${other.lines.size} locations, but "${widest.column.text}" has ${wanted.size}`
    throw invalid(other.file, `${counts}; check the order of their axes`)
  }
}

function locationOf(
  labels: Record<string, number>,
  names: string[],
  columns: ReadColumn[][],
  place: [string, ReadColumn][],
): StoredLocation {
  const position = names.map((name) => `${name} ${labels[name]}`)
  const parts = columns.map((each) => each.map((part) => lineOf(part, labels)))
  const rows = Math.max(...parts.flat().map(({ length }) => length))
  const values = new Float64Array(rows * columns.length)
  let problem: string | undefined
  parts.forEach((lines, at) => {
    for (const [part, line] of lines.entries()) {
      const { column, file } = columns[at][part]
      const perPath = column.axes === undefined || axisNames(column).includes(PATH_AXIS)
      if (perPath && line.length !== rows)
        problem ??= `${[file, ...position].join(', ')}: "${column.text}" has ${line.length} paths, and another column has ${rows}`
      for (let row = 0; row < rows; row++) values[row * columns.length + at] += line[perPath ? row : 0]
    }
  })
  const numbers = place.map(([key, column]) => [key, lineOf(column, labels).find(Number.isFinite)])
  return {
    place: {
      id: names.map((name) => labels[name]).join('-') || undefined,
      ...Object.fromEntries(numbers.map(([key, number]) => [key, number === undefined ? undefined : String(number)])),
    },
    locate: () => [columns[0][0].file, ...position].join(', '),
    values,
    where: (row, at) =>
      [`${columns[at][0].file} ("${columns[at][0].column.text}")`, ...position, `path ${row + 1} of ${rows}`].join(
        ', ',
      ),
    problem,
  }
}

export async function pathsFromArrays(path: string, keys: PathListKeys): Promise<StoredPaths> {
  const named: ColumnMap = keys.columns ?? {}
  const pathKeys = mappedKeys(path, named)
  if (!pathKeys.some(holdsPower)) {
    throw invalid(path, `no variable is known to hold powers; ${POWER_ADVICE}. "polarstream inspect" drafts the map`)
  }
  const files = new Map<string, DataFile>()
  const read = async (key: string, text: string): Promise<ReadColumn> => {
    const column = parseArrayColumn(text, `${path}, columns.${key}`)
    const name = path.replaceAll(VARIABLE_IN_NAME, () => column.variable)
    const file = files.get(name) ?? (await openDataFile(name))
    files.set(name, file)
    const lines = await readLines(file, column, isAmplitude(key), [PATH_AXIS])
    return { column, file: name, names: axisNames(column).filter((axis) => axis !== PATH_AXIS), lines }
  }

  try {
    const columns: ReadColumn[][] = []
    const place: [string, ReadColumn][] = []
    for (const key of pathKeys) {
      columns.push([])
      for (const text of [named[key] ?? []].flat()) columns[columns.length - 1].push(await read(key, text))
    }
    for (const key of PLACE_COLUMNS) if (named[key]) place.push([key, await read(key, String(named[key]))])

    const all = [...columns.flat(), ...place.map(([, column]) => column)]
    const [widest] = columns.flat().toSorted((a, b) => b.names.length - a.names.length || b.lines.size - a.lines.size)
    const names = locationAxes(path, widest, all, named.location)
    if (names.length === 0 && !keys.id) throw invalid(path, 'it holds one location; give it an "id"')
    requireSameLocations(widest, all)
    const locations = [...widest.lines.values()].map(({ labels }) => locationOf(labels, names, columns, place))
    if (locations.length === 0) throw invalid(path, 'it has no paths')
    return { keys: pathKeys, locations, files: [...files.keys()], warnings: [] }
  } finally {
    for (const file of files.values()) await file.close()
  }
}
