import { expect, test } from 'vitest'
import { fileWriter } from '../testing/files.ts'
import { parseTable } from './csv-table.ts'
import { decodeText } from './decode-text.ts'
import { readTable } from './read-table.ts'

const write = fileWriter()
const TEXT = 'id,area\n007,青山\n'
const latin1 = (text: string) => Buffer.from(text, 'latin1')

test.each(
  Object.entries({
    'UTF-8 with a mark and CRLF': Buffer.from(`\ufeff${TEXT.replaceAll('\n', '\r\n')}`),
    'CR and a final Ctrl-Z': Buffer.from(`${TEXT.replaceAll('\n', '\r')}\x1a`),
    'UTF-16LE with a mark': Buffer.from(`\ufeff${TEXT}`, 'utf16le'),
    'UTF-16LE without': Buffer.from(TEXT, 'utf16le'),
    'UTF-16BE with a mark': Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16(),
    'UTF-16BE without': Buffer.from(TEXT, 'utf16le').swap16(),
    'Shift JIS': latin1('id,area\n007,\x90\xc2\x8e\x52\n'),
  }),
)('%s is not garbled', (_, bytes) => {
  expect(decodeText(bytes, 'log.csv')).toBe(TEXT)
})

test.each([
  ['M\xfcller', 'Müller'],
  ['it\x92s', 'it’s'],
  ['\xe9cole', 'école'],
  ['20\xb0', '20°'],
  ['N\x96S', 'N–S'],
  ['A\x96B\x96C', 'A–B–C'],
  ['K\x9ala', 'Kšla'],
])('Western text that is valid Shift JIS by accident is not turned into kanji: %#', (bytes, text) => {
  expect(() => decodeText(latin1(`a\n${bytes}`), 'log.csv')).toThrow(/log\.csv, line 2: .*legacy encoding/)
  expect(decodeText(latin1(bytes), 'log.csv', 'windows-1252')).toBe(text)
})

test.each(['S\x9fd', 'S\x81d', 'Z\x81rich'])('Mac Roman and DOS text is refused too: %#', (bytes) => {
  expect(() => decodeText(latin1(`a\n${bytes}\n`), 'log.csv')).toThrow(/legacy encoding/)
})

test('Shift JIS that rests on a single character is read, with a warning', () => {
  const warnings: string[] = []
  const decode = (bytes: string) => decodeText(latin1(bytes), 'log.csv', undefined, (text) => warnings.push(text))
  expect([decode('\x90\xc2\x8e\x52'), warnings.length]).toEqual(['青山', 0])
  expect([decode('1,\x96\x6b'), warnings]).toEqual(['1,北', [expect.stringMatching(/guessed to be Shift JIS.*北/)]])
})

test('Japanese place names in GBK are not read as other characters in Shift JIS', () => {
  expect(() => decodeText(latin1('area\n\x9c\x69\xb9\xc8\n'), 'log.csv')).toThrow(/legacy encoding/)
})

test('a workbook is not read as text', () => {
  expect(() => decodeText(latin1('PK\x03\x04\x14\0\x06\0\x08\0\0\0!\0'), 'log.xlsx')).toThrow(/save the sheet as CSV/)
})

const LOGS = {
  commas: 'id,lat,note\n007,35.670,"a, b"\n8,-1.5\n',
  'semicolons and decimal commas': 'ID;Lat;Note\n007;35,670;a, b\n8;-1,5;\n',
  'tabs and spaces': ' id \t lat\tnote\n007\t 35.670 \ta, b\n8\t−1.5\t\n',
  'sep=': 'sep=|\nid|lat|note\n007|35.670|a, b\n8|-1.5|\n',
  'a title with commas': 'Stops, day 1, van 2, north\n\nid;lat;note\n007;35,670;a, b\n8;-1,5;\n',
  'a padded title and empty rows': 'Stops,,,\n,,,\nid,lat,note,\n007,35.670,"a, b",\n\n,,,\n8,-1.5,,\n',
  'quoted decimal commas': '"id","lat","note"\n"007","35,670","a, b"\n"8","-1,5",""\n',
  'a repeated header': 'id,lat,note\n007,35.670,"a, b"\nid,lat,note\n8,-1.5,\n',
}

test.each(Object.entries(LOGS))('a table with %s is not misread', (_, text) => {
  for (const known of [['id', 'lat'], []]) {
    const table = parseTable(text, 'log.csv', known)
    const [id, lat, note] = ['id', 'lat', 'note'].map((name) => table.column(name) ?? -1)
    expect(table.rows.map((row) => [row.cells[id], table.number(row, lat), row.cells[note]])).toEqual([
      ['007', 35.67, 'a, b'],
      ['8', -1.5, ''],
    ])
  }
})

function numbers(text: string, largest?: number) {
  const table = parseTable(text, 'paths.csv')
  return table.rows.map((row) => table.number(row, table.column('x') ?? -1, largest))
}

test.each([
  ['x;y\n1.234;1\n2.345,5;1\n', [1234, 2345.5]],
  ['x,y\n"1,234",1\n"2,345.5",1\n', [1234, 2345.5]],
  ['x;y\n1\u00a0234,5;1\n１２;1\n1E-3;1\n', [1234.5, 12, 0.001]],
  ['x,y\n,1\nNaN,1\n#N/A,1\n', [null, null, null]],
])('the numbers of %j keep their size', (text, expected) => {
  expect(numbers(text)).toEqual(expected)
})

test('a known range settles a doubtful comma', () => {
  expect(numbers('x\ty\n35,670\t1\n', 90)).toEqual([35.67])
})

test.each([
  ['x\ty\n1,234\t1\n', /line 2, column "x": "1,234" may be 1.234 or 1234/],
  ['x;y\n1,5;1\n1.234;1\n', /line 3, column "x": "1.234" may be/],
  ['x,y\n1,"a\nb"\n\n0x10,1\n', /line 5, column "x": "0x10" is not a number/],
  ['x,y\n1,2\n1,5,2\n3,4\n', /line 3: there are 3 cells/],
  ['x,y\n1,"open\n2,3\n', /line 2: a quotation mark/],
  ['x,X\n1,2\n', /columns 1 \("x"\) and 2 \("X"\) mean the same/],
  ['\n,,\n', /is empty/],
])('%j gets a message that names the place', (text, message) => {
  expect(() => numbers(text)).toThrow(message)
})

test('a large table, which is read in pieces, keeps its rows and their line numbers', async () => {
  const count = 40_000
  const note = (row: number) => (row > count / 2 ? `two\nlines, ${'é'.repeat(20)}` : 'ü'.repeat(30))
  const rows = Array.from({ length: count }, (_, row) => `${row},${row > count / 2 ? `"${note(row)}"` : note(row)}\r\n`)
  const table = await readTable(write('large.csv', `\ufeffid,note\r\n${rows.join('')}`))
  const lineOf = (row: number) => 2 + row + Math.max(0, row - count / 2 - 1)
  const wrong = table.rows.findIndex(
    ({ line, cells }, row) => line !== lineOf(row) || String(cells) !== `${row},${note(row)}`,
  )
  expect([table.rows.length, wrong]).toEqual([count, -1])
})
