const SPELLINGS = [
  ['r', 'i'],
  ['re', 'im'],
  ['real', 'imag'],
  ['real', 'imaginary'],
  ['i', 'q'],
]

/** The real and the imaginary field of a record, by name and never by position: `i` is either, by its partner. */
export function complexFields<Field extends { name: string }>(fields: Field[]): [Field, Field] | undefined {
  for (const pair of SPELLINGS) {
    const [real, imaginary] = pair.map((name) => fields.find((field) => field.name.toLowerCase() === name))
    if (real && imaginary) return [real, imaginary]
  }
  return undefined
}
