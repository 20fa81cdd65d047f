// Variables whose names differ only in their numbers or polarizations: the members of a cell or struct array, or h_1, h_2.
import type { VariableInfo } from '@polarstream/formats'
import { inCountingOrder } from './numbers.ts'

export interface Member {
  info: VariableInfo
  /** What its name has in each slot. */
  labels: string[]
}

export interface Family {
  members: Member[]
  /** The text before, between and after the slots. */
  literals: string[]
  /** The values that each slot takes, in counting order. */
  slots: string[][]
}

const TOKEN = /(\d+|(?<![A-Za-z])(?:[VH]{2}|[vh]{2})(?![A-Za-z]))/
/** S21 and S11 are different things, not members of one list. */
const MATRIX_ENTRY = /(?<![A-Za-z])S(?:[dc]{2})?\d\d(?!\d)/i

export const isPairLabel = (label: string): boolean => /^[VH]{2}$/i.test(label)

function familyOf(infos: VariableInfo[]): Family {
  const pieces = infos.map(({ name }) => name.split(TOKEN))
  const varying = [...pieces[0].keys()].filter((at) => pieces.some((own) => own[at] !== pieces[0][at]))
  const ends = [-1, ...varying, pieces[0].length]
  return {
    members: infos.map((info, member) => ({ info, labels: varying.map((at) => pieces[member][at]) })),
    literals: ends.slice(1).map((end, at) => pieces[0].slice(ends[at] + 1, end).join('')),
    slots: varying.map((at) => [...new Set(pieces.map((own) => own[at]))].sort(inCountingOrder)),
  }
}

export function familiesOf(variables: VariableInfo[]): Family[] {
  const groups = new Map<string, VariableInfo[]>()
  for (const info of variables) {
    const pieces = info.name.split(TOKEN).map((piece, at) => (at % 2 === 0 ? piece : isPairLabel(piece)))
    const key = info.frequenciesHz || MATRIX_ENTRY.test(info.name) ? info.name : JSON.stringify(pieces)
    if (!groups.get(key)?.push(info)) groups.set(key, [info])
  }
  return [...groups.values()].map((infos) => familyOf(infos.sort((a, b) => inCountingOrder(a.name, b.name))))
}

/** The family's name with this text in each slot. */
export const nameWith = ({ literals }: Family, texts: string[]): string =>
  literals.map((literal, at) => literal + (texts[at] ?? '')).join('')

/** The last part of a name, without indices, in lower case and without underscores. */
export const leafOf = (name: string): string =>
  name
    .replace(/\{\d+\}/g, '')
    .replace(/.*[./]/, '')
    .toLowerCase()
    .replaceAll('_', '')
