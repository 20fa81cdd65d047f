// The kinds of value in a campaign file. YAML and logbooks are both read as text, so that 007 stays 007,
// and each key's kind says what its text means.
import { LIMITS } from '@polarstream/schemas'
import * as z from 'zod'

const NUMBER = /^[+-]?(\d+(_\d{3})*\.?\d*|\.\d+)(e[+-]?\d+)?$/i

const asNumber = (value: unknown) =>
  typeof value === 'string' && NUMBER.test(value.trim()) ? Number(value.replaceAll('_', '')) : value

/** As people and their spreadsheets write them, in the most common languages of Excel. */
const YES =
  /^(?:true|yes|y|on|1(?:[.,]0*)?|wahr|vrai|ja|oui|s[ií]|verdadero|verdadeiro|vero|waar|sant|sand|tosi|prawda|pravda|igaz|doğru|истина|да|はい|是|예)$/i
const NO =
  /^(?:false|f|no|n|off|[+-]?0(?:[.,]0*)?|[-–—−]+|none|n\/a|falsch|faux|falso|onwaar|falskt|falsk|usann|epätosi|fałsz|nepravda|hamis|yanlış|ложь|nein|non|nee|nej|nei|não|nie|ne|ei|нет|いいえ|なし|無し?|否|无|아니오|아니요|없음)$/i

export const isNo = (text: string): boolean => NO.test(text.normalize('NFKC').trim())

function asFlag(value: unknown): unknown {
  if (typeof value !== 'string') return value
  if (YES.test(value.normalize('NFKC'))) return true
  return isNo(value) ? false : value
}

const numeric = (schema: z.ZodNumber) => z.preprocess(asNumber, schema)

export const anyNumber = numeric(z.number('must be a number, with a point for decimals and no unit'))
export const positive = numeric(z.number('must be a number above 0, with no unit (such as 30e6)').positive())

export function between(min: number, max: number) {
  return numeric(z.number(`must be a number from ${min} to ${max}`).min(min).max(max))
}

export function whole(min: number, max = 2 ** 31 - 1) {
  const upTo = max < 2 ** 31 - 1 ? ` to ${max}` : ''
  return numeric(z.int(`must be a whole number from ${min}${upTo}`).min(min).max(max))
}

export const flag = z.preprocess(asFlag, z.boolean('must be true or false'))

export const sight = z
  .preprocess(
    (value) =>
      typeof value === 'string' && /^n?los$/i.test(value.trim()) ? /^los$/i.test(value.trim()) : asFlag(value),
    z.boolean('must be true, false, LOS or NLOS'),
  )
  .meta({ type: ['boolean', 'string'] })

export const text = z.string('must be text').min(1)

/** An editor's YAML reader takes 007 for a number, so the JSON Schema lets numbers pass. */
export const identifier = z
  .string(`must be text of 1 to ${LIMITS.idChars} characters`)
  .min(1)
  .max(LIMITS.idChars)
  .meta({ type: ['string', 'number'] })

export const flagOrReason = z.preprocess(asFlag, z.union([z.boolean(), text], 'must be true, false or a reason'))

/** In any letter case. */
export function choice<const T extends string>(...choices: T[]) {
  const spelt = (value: unknown) =>
    choices.find((one) => typeof value === 'string' && one.toLowerCase() === value.toLowerCase()) ?? value
  return z.preprocess(spelt, z.enum(choices, `must be one of ${choices.join(', ')}`))
}

export function listOf<T extends z.ZodType>(item: T, example: string) {
  return z.array(item, `must be a list, such as ${example}`).min(1)
}

export function setOf<T extends z.ZodType>(item: T, example: string) {
  return listOf(item, example).refine((items) => new Set(items).size === items.length, 'lists an entry twice')
}

/** Refuses unknown keys. The message carries the known ones, from which `explain` picks the nearest. */
export function mapOf<T extends z.ZodRawShape>(shape: T) {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys' ? Object.keys(shape).join(' ') : 'must be a map of keys and values',
  })
}

/** A map that may be written as its file name alone. */
export function fileOrMap<T extends z.ZodType>(map: T) {
  const asMap = (value: unknown) => (typeof value === 'string' ? { file: value } : value)
  return z.preprocess(asMap, map).meta({ orFileName: true })
}

export const optional = <T extends z.ZodType>(schema: T, description: string) => schema.optional().describe(description)
