import { type PolarstreamError, suggest } from '@polarstream/core'
import type { z } from 'zod'
import { invalid } from '../failures.ts'
import { AXIS_NAMES } from '../recording/axes.ts'
import { dataKeys, sounderKeys } from './recording-keys.ts'

export type KeyPath = readonly PropertyKey[]
/** Says where a key is written, as in "campaign.yaml, line 7". */
export type Locator = (path: KeyPath) => string

type Issue = z.core.$ZodIssue

/** Of a union's failures, those of the form that the user clearly meant: the one that failed further in. */
function innermost(issue: Issue): Issue[] {
  if (issue.code !== 'invalid_union') return [issue]
  const meant = issue.errors.find((issues) =>
    issues.every((one) => one.path.length > 0 || one.code === 'unrecognized_keys'),
  )
  return meant?.flatMap((one) => innermost({ ...one, path: [...issue.path, ...one.path] })) ?? [issue]
}

function adviceFor(key: string, known: string[]): string {
  if (Object.hasOwn(sounderKeys.shape, key)) return 'it belongs under "sounder"'
  if (Object.hasOwn(dataKeys.shape, key)) return 'it belongs under "data"'
  if (/^\d+$/.test(key)) return 'write decimals with a point, not a comma'
  // A name that lacks only its unit is nearer than its edit distance says.
  const longer = known.filter((name) => key.length > 1 && name.toLowerCase().startsWith(key.toLowerCase()))
  return longer.length > 0 ? `did you mean ${longer.map((name) => `"${name}"`).join(' or ')}?` : suggest(key, known)
}

function explain(issue: Issue, input: unknown, locate: Locator): PolarstreamError {
  const name = issue.path.filter((key) => typeof key === 'string').join('.')
  if (issue.code === 'unrecognized_keys') {
    const [key] = issue.keys
    const complaint = `unknown key "${key}"${name && ` in ${name}`}; ${adviceFor(key, issue.message.split(' '))}`
    return invalid(locate([...issue.path, key]), complaint)
  }
  const value = issue.path.reduce((parent, key) => (parent as Record<PropertyKey, unknown>)?.[key], input)
  const subject = `${typeof issue.path.at(-1) === 'number' ? 'an entry of ' : ''}${name || 'the file'}`
  if (value === undefined) return invalid(locate(issue.path), `${subject} is missing; it ${issue.message}`)
  const advice =
    issue.path.includes('axes') && typeof value === 'string' && /^[a-z]+$/i.test(value)
      ? suggest(value, AXIS_NAMES)
      : `it ${issue.message}`
  const complaint = typeof value === 'object' ? issue.message : `is "${value}"; ${advice}`
  return invalid(locate(issue.path), `${subject} ${complaint}`)
}

/** Returns the typed values, or throws the first mistake. A misspelt key goes first, as it also makes one missing. */
export function check<T extends z.ZodType>(schema: T, input: unknown, locate: Locator): z.output<T> {
  const result = schema.safeParse(input)
  if (result.success) return result.data
  const issues = result.error.issues.flatMap(innermost)
  throw explain(issues.find((issue) => issue.code === 'unrecognized_keys') ?? issues[0], input, locate)
}
