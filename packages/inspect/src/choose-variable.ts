import type { DataFile, VariableInfo } from '@polarstream/formats'
import type { Line } from './draft.ts'
import { sizeOf } from './listing.ts'

const PARTNERS: [RegExp, string][] = [
  [/real/, 'imag'],
  [/Real/, 'Imag'],
  [/(?<![a-z])re(?![a-z])/, 'im'],
  [/Re(?![a-z])/, 'Im'],
  [/(?<![A-Za-z])i(?![a-z])/, 'q'],
  [/(?<![A-Z])I(?![A-Za-z])/, 'Q'],
  [/(?<![A-Za-z])r(?![a-z])/, 'i'],
]

function imaginaryPartner(
  { name, shape, complex }: VariableInfo,
  usable: Map<string, VariableInfo>,
): string | undefined {
  if (complex) return undefined
  const names = PARTNERS.map(([real, imaginary]) => name.replace(real, imaginary))
  return names.find((other) => other !== name && String(usable.get(other)?.shape) === String(shape))
}

/** 2 for a forward transmission such as S21, 1 for a reverse one, and 0 for a reflection or any other name. */
function transmission(name: string): number {
  const [, to, from] = /^S(\d)(\d)/.exec(name) ?? []
  return to > from ? 2 : to < from ? 1 : 0
}

/** The variable that most likely holds the responses: complex, large, and for a VNA a transmission. */
export async function chooseVariable(file: DataFile, wanted: string | undefined) {
  const usable = new Map(
    file.variables.filter((info) => !info.unreadable && sizeOf(info) > 1).map((info) => [info.name, info]),
  )
  const merit = (info: VariableInfo) =>
    sizeOf(info) * (info.complex || imaginaryPartner(info, usable) ? 100 : 1) + transmission(info.name)
  const [best] = [...usable.values()].sort((a, b) => merit(b) - merit(a))
  if (!wanted && !best) return undefined
  const variable = await file.variable(wanted ?? best.name)
  const imaginaryName = imaginaryPartner(variable, usable)
  const lines: Line[] = []
  const why = variable.frequenciesHz ? 'the first transmission among the traces' : 'the likeliest by its size and type'
  if (variable.name)
    lines.push({ key: 'variable', value: variable.name, guess: !wanted && usable.size > 1 ? why : undefined })
  if (imaginaryName) lines.push({ key: 'imaginaryVariable', value: imaginaryName, guess: 'from its name' })
  return { variable, imaginary: imaginaryName ? await file.variable(imaginaryName) : undefined, lines }
}
