import { createHash } from 'node:crypto'
import { letterKey, type RunContext, readDeadLetters } from '@polarstream/bus'
import { PolarstreamError } from '@polarstream/core'
import type { DeadLetter } from '@polarstream/schemas'

export interface ListedLetter extends DeadLetter {
  /** A short name for the command line. It is the same in every listing. */
  id: string
}

export interface LetterChoice {
  /** Undefined for all letters. */
  ids?: string[]
  campaign?: string
}

/** The open dead letters that were asked for. An id that names none of them is an error. */
export async function chooseDeadLetters(context: RunContext, { ids, campaign }: LetterChoice): Promise<ListedLetter[]> {
  const letters = (await readDeadLetters(context))
    .filter((letter) => campaign === undefined || letter.campaign === campaign)
    .map((letter) => ({ id: createHash('sha256').update(letterKey(letter)).digest('hex').slice(0, 10), ...letter }))
  const unknown = ids?.find((id) => !letters.some((letter) => letter.id === id))
  if (unknown !== undefined) {
    throw new PolarstreamError(
      'NOT_FOUND',
      `there is no open dead letter "${unknown}"; "polarstream dead-letters" lists their ids`,
    )
  }
  return letters.filter(({ id }) => ids?.includes(id) ?? true)
}
