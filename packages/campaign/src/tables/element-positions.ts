// Element positions from a CSV file or from a variable of an array file.
import { openDataFile, readTable } from '@polarstream/formats'
import { LIMITS } from '@polarstream/schemas'
import { malformed } from '../failures.ts'
import { headerOf } from './find-column.ts'

const HEADINGS = ['x_m', 'y_m', 'z_m']
const MAX_STORED_POSITIONS = 1e6

interface Choice {
  variable?: string
  first?: number
  count?: number
}

async function fromTable(path: string): Promise<number[][]> {
  const table = await readTable(path, { expect: HEADINGS })
  const columns = HEADINGS.map((heading) => table.column(heading))
  const lacking = HEADINGS.filter((_, axis) => columns[axis] === undefined)
  // A heading such as "z" or "z_mm" must not leave its coordinate at 0.
  const misspelt = lacking.some((heading) => table.column(heading[0], `${heading}m`, `${heading[0]}_cm`) !== undefined)
  if (lacking.length === HEADINGS.length || misspelt)
    throw malformed(headerOf(table), 'elementPositionsM needs the columns x_m, y_m and z_m, in metres')
  return table.rows.map((row) =>
    columns.map((column) => {
      const value = column === undefined ? 0 : table.number(row, column, 100)
      if (value === null) throw malformed(table.where(row, column as number), 'it must be a length in metres')
      return value
    }),
  )
}

async function fromVariable(path: string, name: string | undefined): Promise<number[][]> {
  const file = await openDataFile(path)
  try {
    const variable = await file.variable(name)
    const { shape } = variable
    const [rows, columns] = shape
    const isCoordinates = (size: number) => size === 2 || size === 3
    const fits = shape.length === 2 && !variable.complex && rows * columns <= MAX_STORED_POSITIONS
    if (!fits || isCoordinates(rows) === isCoordinates(columns)) {
      const wanted = 'a real array of N × 3 or 3 × N (or N × 2 or 2 × N); write 2 or 3 positions in the campaign file'
      throw malformed(path, `the variable has the shape ${shape.join(' × ')}, but elementPositionsM needs ${wanted}`)
    }
    const [count, size] = isCoordinates(columns) ? [rows, columns] : [columns, rows]
    const values = new Float64Array(2 * count * size)
    await variable.read({ start: [0, 0], count: shape }, values, isCoordinates(columns) ? [size, 1] : [1, size])
    return Array.from({ length: count }, (_, at) =>
      [0, 1, 2].map((axis) => (axis < size ? values[2 * (at * size + axis)] : 0)),
    )
  } finally {
    await file.close()
  }
}

/** [x, y, z] in metres. A coordinate that the file lacks is 0. */
export async function readElementPositions(path: string, { variable, first = 0, count }: Choice): Promise<number[][]> {
  const all = /\.(csv|tsv|txt|xlsx)$/i.test(path) ? await fromTable(path) : await fromVariable(path, variable)
  const chosen = all.slice(first, count && first + count)
  if (chosen.length < (count ?? 1) || chosen.length > LIMITS.elements) {
    const advice = `choose 1 to ${LIMITS.elements} of them with "first" and "count" of elementPositionsM`
    throw malformed(path, `it has ${all.length} positions; ${advice}`)
  }
  if (!chosen.flat().every(Number.isFinite)) throw malformed(path, 'a position of elementPositionsM is NaN or infinite')
  return chosen
}
