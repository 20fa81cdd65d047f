import type { DataFile, VariableInfo } from '@polarstream/formats'
import { type Family, familiesOf, nameWith } from './families.ts'
import { rounded } from './numbers.ts'
import type { Values } from './side-values.ts'

const MOST_ROWS = 200
/** A larger family takes one row. */
const MOST_MEMBERS_SHOWN = 3

export function aligned(rows: string[][]): string[] {
  const widths = rows[0].map((_, column) => rows.reduce((most, row) => Math.max(most, row[column].length), 0))
  return rows.map((row) => `  ${row.map((cell, column) => cell.padEnd(widths[column])).join('  ')}`)
}

function remarkOn(
  { name, unreadable, readableWithCode, frequenciesHz, sampleRateHz, carrierHz }: VariableInfo,
  values: Values,
): string {
  if (readableWithCode) return 'has gaps; with a correlator, the whole periods between them are used'
  if (unreadable) return 'not readable'
  if (frequenciesHz) return `${frequenciesHz[0]} to ${frequenciesHz.at(-1)} Hz`
  const own = values.get(name)?.map((value) => rounded(value))
  if (own) return `= ${(own.length > 4 ? [own[0], own[1], '...', own.at(-1)] : own).join(', ')}`
  return [sampleRateHz && `${sampleRateHz} samples a second`, carrierHz && `carrier ${carrierHz} Hz`]
    .filter(Boolean)
    .join(', ')
}

function rowsOf(family: Family, values: Values): string[][] {
  const infos = family.members.map(({ info }) => info)
  if (infos.length <= MOST_MEMBERS_SHOWN)
    return infos.map((info) => [
      info.name || '(no name)',
      info.shape.join(' × ') || '1',
      info.type,
      remarkOn(info, values),
    ])
  const [first] = infos
  const sizes = first.shape.map((_, axis) => {
    const own = infos.map(({ shape }) => shape[axis] ?? 1).sort((a, b) => a - b)
    return own[0] === own.at(-1) ? own[0] : `${own[0]}..${own.at(-1)}`
  })
  const ranges = family.slots.map((labels) => `${labels[0]}..${labels.at(-1)}`)
  const remark = remarkOn(first, values).replace(/^=/, 'the first =')
  return [
    [
      nameWith(family, ranges),
      sizes.join(' × ') || '1',
      first.type,
      [`${infos.length} members`, remark].filter(Boolean).join(', '),
    ],
  ]
}

/** Each reason once, however many variables it holds for. */
function reasonsOf(variables: VariableInfo[]): string[] {
  const names = new Map<string, string[]>()
  for (const { name, unreadable, readableWithCode } of variables)
    if (unreadable && !readableWithCode && !names.get(unreadable)?.push(name)) names.set(unreadable, [name])
  return [...names].map(([reason, [first, ...rest]]) => {
    const which = `${first || 'the whole'}${rest.length > 0 ? ` and ${rest.length} more` : ''}`
    return `Not readable (${which}): ${reason}.`
  })
}

export function listVariables(file: DataFile, values: Values): string[] {
  const { variables } = file
  const rows = familiesOf(variables).flatMap((family) => rowsOf(family, values))
  const more = rows.length > MOST_ROWS ? [`  and ${rows.length - MOST_ROWS} more`] : []
  const notes = [...reasonsOf(variables), ...new Set(variables.flatMap((info) => info.notes ?? []))].slice(0, 10)
  return [
    `${file.path}: ${file.format}`,
    '',
    ...aligned([['variable', 'shape', 'type', ''], ...rows.slice(0, MOST_ROWS)]),
    ...more,
    ...(notes.length > 0 ? ['', ...notes] : []),
  ]
}
