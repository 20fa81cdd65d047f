import type { DataFile, VariableInfo } from '@polarstream/formats'
import { type Family, familiesOf, leafOf } from '../families.ts'
import { sizeOf, sum } from '../numbers.ts'

const PARTNERS: [RegExp, string][] = [
  [/real/, 'imag'],
  [/Real/, 'Imag'],
  [/(?<![a-z])re(?![a-z])/, 'im'],
  [/Re(?![a-z])/, 'Im'],
  [/(?<![A-Za-z])i(?![a-z])/, 'q'],
  [/(?<![A-Z])I(?![A-Za-z])/, 'Q'],
  [/(?<![A-Za-z])r(?![a-z])/, 'i'],
]
const RESPONSE_NAME = /^(?:h|ir|cir|cfr|ctf|csi|pdp)(?![a-z])|cir|csi|pdp|resp|chan|sample/
const SETTING_NAME = /^(?:pos|coord|loc|freq|time|f$|t$|tau$|delay|cal|ref|thru|noise)/

export interface Choice {
  /** The variables that hold the responses. */
  family: Family
  /** Gives the name of a variable's imaginary parts, where they are stored apart. */
  imaginaryOf?: (name: string) => string
  /** Other arrays in the file that might have been meant. */
  rivals: string[]
}

/** 2 for a forward transmission such as S21, 1 for a reverse one, and 0 for a reflection or any other name. */
function transmission(name: string): number {
  const [, to, from] = /(?<![A-Za-z])S(\d)(\d)/i.exec(name) ?? []
  return to > from ? 2 : to < from ? 1 : 0
}

export function usableVariables({ variables }: DataFile): VariableInfo[] {
  const usable = variables.filter((info) => !info.unreadable && sizeOf(info) > 1)
  const main = usable.filter(({ secondary }) => !secondary)
  return main.length > 0 ? main : usable
}

/** The variables that most likely hold the responses: complex, large, aptly named, and for a VNA a transmission. */
export async function chooseVariable(file: DataFile, wanted: string | undefined): Promise<Choice | undefined> {
  const usable = usableVariables(file)
  const byName = new Map(file.variables.map((info) => [info.name, info]))
  const partnerOf = ({ name, shape, complex }: VariableInfo) => {
    const renamings = PARTNERS.map(
      ([real, imaginary]) =>
        (text: string) =>
          text.replace(real, imaginary),
    )
    const fits = (other: string) =>
      other !== name && String(byName.get(other)?.shape) === String(shape) && !byName.get(other)?.complex
    return complex ? undefined : renamings.find((rename) => fits(rename(name)))
  }
  const merit = ({ members }: Family) => {
    const { info } = members[0]
    const byName = RESPONSE_NAME.test(leafOf(info.name)) ? 4 : SETTING_NAME.test(leafOf(info.name)) ? 0.1 : 1
    const isProfile = Math.max(...info.shape) >= 8 ? 1 : 0.001
    const size = sum(members.map((member) => sizeOf(member.info)))
    return size * byName * isProfile * (info.complex || partnerOf(info) ? 100 : 1) + transmission(info.name)
  }
  const families = familiesOf(wanted ? [await file.variable(wanted)] : usable).sort((a, b) => merit(b) - merit(a))
  const [family] = families
  if (!family || sizeOf(family.members[0].info) < 2) return undefined
  const imaginaryOf = partnerOf(family.members[0].info)
  const isRival = (other: Family) =>
    merit(other) > merit(family) / 50 && other.members[0].info.name !== imaginaryOf?.(family.members[0].info.name)
  return {
    family,
    imaginaryOf,
    rivals: families
      .slice(1)
      .filter(isRival)
      .map(({ members }) => members[0].info.name),
  }
}
