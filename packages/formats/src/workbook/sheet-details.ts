// The library gives an empty cell for three things that a person does not see as empty: the lower part of a merged cell,
// an error such as #REF!, and a formula that was never calculated. They are found here in the sheet's XML (ECMA-376, 18.3).
import { headOf } from '../byte-source.ts'
import { unzipped, type ZipMember } from '../numpy/zip.ts'
import { Scratch } from '../scratch.ts'

export const NOT_CALCULATED = '#NOT CALCULATED'

const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }

const unescaped = (text: string) =>
  text.replace(/&(#x?)?(\w+);/g, (whole, numeric, name) =>
    numeric ? String.fromCodePoint(Number.parseInt(name, numeric === '#x' ? 16 : 10)) : (ENTITIES[name] ?? whole),
  )

function attribute(tag: string, name: string): string {
  return unescaped(new RegExp(String.raw`\s(?:\w+:)?${name}=(["'])(.*?)\1`).exec(tag)?.[2] ?? '')
}

const tagsOf = (xml: string, name: string) => xml.match(new RegExp(String.raw`<(?:\w+:)?${name}\s[^>]*>`, 'g')) ?? []

/** The row and the column of an address such as AB12, from 0. */
function placeOf(address: string): [number, number] {
  const [, letters = '', digits] = /^([A-Z]+)(\d+)$/.exec(address) ?? []
  return [Number(digits) - 1, [...letters].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0) - 1]
}

async function sheetXml(path: string, members: ZipMember[], sheet: string): Promise<string> {
  const scratch = new Scratch(path)
  const textOf = async (name: string) => {
    const member = members.find((one) => one.name === name)
    const source = member && (await unzipped(member, scratch))
    return source ? headOf(source, source.size).toString() : ''
  }
  try {
    const listed = tagsOf(await textOf('xl/workbook.xml'), 'sheet').find((tag) => attribute(tag, 'name') === sheet)
    const relations = tagsOf(await textOf('xl/_rels/workbook.xml.rels'), 'Relationship')
    const target = attribute(
      relations.find((tag) => attribute(tag, 'Id') === attribute(listed ?? '', 'id')) ?? '',
      'Target',
    )
    return await textOf(target.startsWith('/') ? target.slice(1) : `xl/${target}`)
  } finally {
    scratch.close()
  }
}

/** Fills those cells in, under the header. */
export async function restoreCells(
  path: string,
  members: ZipMember[],
  sheet: string,
  data: unknown[][],
  headerLine: number,
) {
  const xml = await sheetXml(path, members, sheet)
  for (const [, tag, inner] of xml.matchAll(/(<(?:\w+:)?c\s[^>]*(?<!\/)>)(.*?)<\/(?:\w+:)?c>/gs)) {
    const isError = /\st=["']e["']/.test(tag)
    if (!isError && !/<(?:\w+:)?f[\s/>]/.test(inner)) continue
    const value = /<(?:\w+:)?v>([^<]+)</.exec(inner)?.[1]
    const [row, column] = placeOf(attribute(tag, 'r'))
    // A formula whose result is text may have given an empty one.
    const shown = isError ? value : value === undefined && attribute(tag, 't') !== 'str' && NOT_CALCULATED
    if (shown && row >= headerLine && data[row]) data[row][column] = shown
  }
  for (const tag of tagsOf(xml, 'mergeCell')) {
    const [[top, column], last] = attribute(tag, 'ref').split(':').map(placeOf)
    const bottom = last?.[0] ?? top
    if (!(top >= headerLine)) continue
    for (let row = top + 1; row <= Math.min(bottom, data.length - 1); row++) data[row][column] = data[top][column]
  }
}
