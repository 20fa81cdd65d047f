import { Random } from '@polarstream/core'
import { parse } from 'csv-parse/sync'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { guardCell, unguardCell } from './cell-text.ts'
import { csvCells } from './csv-table.ts'
import { CsvWriter } from './csv-writer.ts'

function written(values: (number | null)[]): string[][] {
  const csv = new CsvWriter(['fixed', 'significant'])
  for (const value of values) {
    csv.fixed(value)
    csv.significant(value)
    csv.endRow()
  }
  return Buffer.concat(csv.finish())
    .toString()
    .split('\n')
    .slice(1, -1)
    .map((line) => line.split(','))
}

test('no number loses digits or its sign, at any size or across chunks', () => {
  const random = new Random(1)
  const edges = [1, 0.1, 1e-7, 9.9999999999, 0.9999999, 1e21, 1999999999.9999998, 2e9, 5e-324, Number.MAX_VALUE]
  const values = [
    ...edges,
    ...Array.from({ length: 20_000 }, (_, i) => random.normal() * 10 ** random.normal(0, i % 2 ? 3 : 60)),
  ]
  const rows = written(values)
  const wrong = values.filter((value, i) => {
    const [fixed, significant] = rows[i].map(Number)
    return !(Math.abs(fixed - value) <= 5e-7 + 4e-16 * Math.abs(value) && Math.abs(significant / value - 1) < 5.1e-10)
  })
  expect(wrong).toEqual([])
})

test('empty, zero and infinite values are not confused', () => {
  expect(written([null, 0, -0, Infinity, -Infinity, NaN, -15, -1e-9]).map(String)).toEqual([
    ',',
    '0,0',
    '0,0',
    'Infinity,Infinity',
    '-Infinity,-Infinity',
    'NaN,NaN',
    '-15,-1.5e1',
    '0,-1e-9',
  ])
})

test('no text runs as a formula, and all of it comes back', () => {
  const unit = fc.constantFrom(...'\'=+-@\t\r\n",; \\0a青＝')
  const comesBack = (text: string) => {
    const [[cell]] = parse(`${csvCells([text, 1])}\n`, { record_delimiter: '\n' })
    expect(cell).not.toMatch(/^[=+\-@\t\r＝]/)
    expect(unguardCell(cell)).toBe(text)
  }
  fc.assert(fc.property(fc.string({ unit, maxLength: 5 }), comesBack), { seed: 1, numRuns: 1000 })
  expect([guardCell("'tis"), csvCells(['007', -7, '-7', '<script>'])]).toEqual(["'tis", `"007",-7,'-7,<script>`])
})
