import { messageOf } from '@polarstream/core'
import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from 'yaml'
import { invalid } from '../failures.ts'
import type { KeyPath, Locator } from './check.ts'

const ADVICE: [RegExp, string][] = [
  [/\{(txPol|rxPol|azimuth\w*|snapshot|element|port|id|area)\}|:\s+\*/, 'put a name that holds {...} or * in quotes'],
  [/"[^"]*\\/, 'write file names with / or in single quotes'],
  [/^ *\t/, 'indent with spaces, not tabs'],
]

const ID_KEYS = ['campaign', 'id', 'area', 'vehicle']

/** null, ~ or nothing unsets a key. zod takes undefined for that and keeps the key, so it overrides a default. */
function withoutNulls(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutNulls)
  if (!(value instanceof Map)) return value ?? undefined
  return Object.fromEntries([...value].map(([key, entry]) => [String(key), withoutNulls(entry)]))
}

/** Reads YAML (or JSON) with every scalar left as the text that was typed. */
export function parseYaml(text: string, fileName: string): { values: unknown; locate: Locator } {
  // Text from a web page or a Japanese keyboard has spaces that YAML does not take for indentation or separation.
  const source = text.replace(/(?<=^[ \u00a0\u3000]*-?|\w:)[\u00a0\u3000]/gm, ' ')
  const lineCounter = new LineCounter()
  const options = { schema: 'failsafe', customTags: ['null' as const], merge: true, prettyErrors: false, lineCounter }
  const document = parseDocument(source, options)
  const at = (offset: number) => `${fileName}, line ${lineCounter.linePos(offset).line}`

  const [error] = document.errors
  if (error) {
    const line = source.split('\n')[lineCounter.linePos(error.pos[0]).line - 1] ?? ''
    const advice = ADVICE.find(([sign]) => sign.test(line))?.[1]
    const complaint =
      error.code === 'DUPLICATE_KEY'
        ? `key "${/^[^:]*/.exec(source.slice(error.pos[0]))}" is given twice; keep one`
        : `this is not valid YAML (${error.message})${advice ? `; ${advice}` : ''}`
    throw invalid(at(error.pos[0]), complaint)
  }

  visit(document, {
    Pair(_place, { key, value }) {
      // A location may be called null.
      const isId = isScalar(key) && ID_KEYS.includes(String(key.value))
      if (isId && isScalar(value) && value.value === null && /^null$/i.test(value.source ?? ''))
        value.value = value.source
    },
  })

  const locate = (path: KeyPath) => {
    let node: unknown = document.contents
    let offset = 0
    for (const key of path) {
      const pair = isMap(node) ? node.items.find((item) => isScalar(item.key) && item.key.value === key) : undefined
      const marker: unknown = isSeq(node) ? node.items[key as number] : pair?.key
      if (!isNode(marker)) break
      offset = marker.range?.[0] ?? offset
      node = pair ? pair.value : marker
    }
    return at(offset)
  }

  try {
    // Each of thousands of locations may refer to one anchor.
    return { values: withoutNulls(document.toJS({ mapAsMap: true, maxAliasCount: 100_000 })), locate }
  } catch (cause) {
    throw invalid(fileName, `this is not valid YAML (${messageOf(cause)}); put a name that starts with * in quotes`)
  }
}
