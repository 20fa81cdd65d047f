/** Indented JSON with each list of numbers on one line. A Map is an object in its own order. JSON has no infinity, so that is text. */
function render(value: unknown, indent: string): string {
  if (value === Infinity || value === -Infinity) return `"${value}"`
  if (typeof value !== 'object' || value === null) return JSON.stringify(value)
  if (Array.isArray(value) && value.every(Number.isFinite)) return JSON.stringify(value)
  const inner = `${indent}  `
  if (Array.isArray(value)) return `[\n${value.map((item) => inner + render(item, inner)).join(',\n')}\n${indent}]`
  const entries = value instanceof Map ? [...value] : Object.entries(value)
  const lines = entries.map(([key, item]) => `${inner}${JSON.stringify(key)}: ${render(item, inner)}`)
  return lines.length > 0 ? `{\n${lines.join(',\n')}\n${indent}}` : '{}'
}

export const jsonText = (value: unknown): string => `${render(value, '')}\n`
