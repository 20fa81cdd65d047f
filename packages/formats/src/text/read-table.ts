import { headOf, openFileSource } from '../byte-source.ts'
import { unsupported } from '../failures.ts'
import { foreignFormat } from '../foreign-formats.ts'
import { ZIP_MAGIC } from '../numpy/zip.ts'
import { inSiteTable } from '../ray-tracers/insite.ts'
import { qdTable } from '../ray-tracers/nist-qd.ts'
import { parseTable } from './csv-table.ts'
import { SNIFFED_BYTES } from './decode-text.ts'
import { textPieces } from './pieces.ts'
import type { Table, TableOptions } from './table.ts'

/** Reads a CSV file in any usual encoding, an .xlsx workbook, or the paths that Wireless InSite or NIST Q-D wrote. */
export async function readTable(path: string, options: TableOptions = {}): Promise<Table> {
  const source = openFileSource(path)
  try {
    const head = headOf(source, SNIFFED_BYTES)
    const foreign = foreignFormat(path, head)
    if (foreign) throw foreign
    if (head.toString('latin1', 0, 4) === ZIP_MAGIC) {
      const { readWorkbook } = await import('../workbook/workbook.ts')
      return await readWorkbook(source, options)
    }
    if (options.sheet !== undefined) throw unsupported(path, 'it is not an .xlsx workbook, so leave "sheet" out')
    const warnings: string[] = []
    const text = textPieces(source, options.encoding, (warning) => warnings.push(warning))
    return inSiteTable(text, path) ?? qdTable(text, path) ?? parseTable(text, path, options.expect, warnings)
  } finally {
    source.close()
  }
}
