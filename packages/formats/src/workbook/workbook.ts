// An .xlsx workbook as a table. This file is loaded only for a workbook, as the library takes a while to load.
import { messageOf, PolarstreamError, suggest } from '@polarstream/core'
import readSheets from 'read-excel-file/node'
import { type ByteSource, headOf } from '../byte-source.ts'
import { malformed, quoted, unsupported } from '../failures.ts'
import { checkLimit } from '../limits.ts'
import { zipMembers } from '../numpy/zip.ts'
import { findHeader, TRIAL_ROWS } from '../text/find-header.ts'
import type { TableRow } from '../text/rows.ts'
import { Table, type TableOptions } from '../text/table.ts'
import { restoreCells } from './sheet-details.ts'

function textOf(value: unknown): string {
  if (value instanceof Date) return value.toISOString().replace(/(?:T00:00:00)?\.000Z$/, '')
  // A spreadsheet shows 15 digits, which hides what 0.1 + 0.2 leaves behind.
  if (typeof value === 'number' && !Number.isInteger(value)) return String(Number(value.toPrecision(15)))
  return String(value ?? '').trim()
}

function rowsOf(data: unknown[][]): TableRow[] {
  const width = data.reduce((most, { length }) => Math.max(most, length), 0)
  return data.flatMap((values, index) => {
    const cells = Array.from({ length: width }, (_, column) => textOf(values[column]))
    const numbers = values.map((value) => (typeof value === 'number' ? value : undefined))
    return cells.some(Boolean) ? { line: index + 1, cells, numbers } : []
  })
}

async function sheetsOf(source: ByteSource) {
  const { path } = source
  const members = [...zipMembers(source)]
  if (!members.some(({ name }) => name === 'xl/workbook.xml')) {
    const binary = members.some(({ name }) => name === 'xl/workbook.bin')
    throw unsupported(
      path,
      binary ? 'it is a binary workbook (.xlsb); save it as .xlsx or CSV' : 'this zip archive is not an .xlsx workbook',
    )
  }
  const xmlBytes = members.reduce((sum, { name, size }) => sum + (name.endsWith('.xml') ? size : 0), 0)
  checkLimit(path, 'the size in bytes of the text in this workbook', Math.max(xmlBytes, source.size), 'textBytes')
  const sheets = await readSheets(headOf(source, source.size)).catch((cause) => {
    throw malformed(path, `the workbook cannot be read (${messageOf(cause)})`, cause)
  })
  return { members, sheets }
}

export async function readWorkbook(source: ByteSource, { expect = [], sheet: wanted }: TableOptions): Promise<Table> {
  const { path } = source
  const { members, sheets } = await sheetsOf(source)
  const names = sheets.map(({ sheet }) => sheet)
  if (wanted !== undefined && !names.includes(wanted))
    throw new PolarstreamError('CAMPAIGN_INVALID', `${path} has no sheet "${wanted}"; ${suggest(wanted, names)}`)
  const [best, ...others] = sheets
    .filter(({ sheet }) => sheet === (wanted ?? sheet))
    .flatMap(({ sheet, data }) => {
      const found = findHeader(rowsOf(data.slice(0, TRIAL_ROWS)), expect)
      return found ? { sheet, data, ...found } : []
    })
    .sort((a, b) => b.score - a.score)
  if (!best) throw new PolarstreamError('FILE_MALFORMED', `${path} is empty; it needs a row of column names`)
  const rivals = others.filter(({ known }) => known > 0)
  if (rivals[0]?.known === best.known) {
    const both = [best, ...rivals].map(({ sheet }) => quoted(sheet)).join(', ')
    const message = `${path}: the sheets ${both} all have fitting headings; choose one with "sheet", or join them into one`
    throw new PolarstreamError('FILE_AMBIGUOUS', message)
  }
  const warnings = rivals.map(
    ({ sheet }) =>
      `${path}: the sheet ${quoted(best.sheet)} is read, and ${quoted(sheet)} is not; "sheet" chooses another`,
  )
  await restoreCells(path, members, best.sheet, best.data, best.header.line)
  const rows = rowsOf(best.data)
  const header = rows.find(({ line }) => line === best.header.line) ?? best.header
  return new Table(path, header, { forEach: (visit) => rows.forEach(visit), sheet: best.sheet, warnings })
}
