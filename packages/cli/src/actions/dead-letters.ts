import { dismissDeadLetters, isOutage, retryDeadLetter } from '@polarstream/bus'
import { counted, messageOf, PolarstreamError } from '@polarstream/core'
import { chooseDeadLetters, type LetterChoice } from '@polarstream/operations'
import { printable } from '@polarstream/results'
import { MessageError } from '@polarstream/schemas'
import type { BusOptions } from '../bus-options.ts'
import { EXIT_LEFT_OUT } from '../exit-codes.ts'
import { printJson } from '../tables.ts'
import { say } from '../terminal.ts'
import { withBus } from '../with-bus.ts'

type Options = BusOptions & { campaign?: string; json?: boolean; all?: boolean }

export async function listLetters(options: Options): Promise<void> {
  const letters = await withBus(options, (context) => chooseDeadLetters(context, { campaign: options.campaign }))
  if (options.json) {
    return printJson({
      deadLetters: letters.map(({ head, ...letter }) => ({
        ...letter,
        headBase64: Buffer.from(head).toString('base64'),
      })),
    })
  }
  const lines = letters.flatMap(({ id, stage, code, campaign, location, topic, partition, offset, reason }) => [
    `${id}  ${code} in ${stage}, campaign ${campaign ?? 'unknown'}${location === null ? '' : `, location ${location}`}`,
    `  ${topic}, partition ${partition}, offset ${offset}: ${reason}`,
  ])
  process.stdout.write(`${lines.map(printable).join('\n') || 'There are no dead letters.'}\n`)
}

function choiceOf(ids: string[], { all = false, campaign }: Options): LetterChoice {
  if (all === ids.length > 0) throw new PolarstreamError('USAGE', 'give either the ids of letters or --all')
  return { ids: all ? undefined : ids, campaign }
}

export async function retryLetters(ids: string[], options: Options): Promise<void> {
  const choice = choiceOf(ids, options)
  await withBus(options, async (context) => {
    let retried = 0
    for (const letter of await chooseDeadLetters(context, choice)) {
      try {
        await retryDeadLetter(context, letter)
        retried++
      } catch (error) {
        if (isOutage(error) || !(error instanceof MessageError || error instanceof PolarstreamError)) throw error
        say(`${letter.id} stays, because its message cannot be retried: ${messageOf(error)}`)
        process.exitCode = EXIT_LEFT_OUT
      }
    }
    say(`${counted(retried, 'message')} sent again.`)
  })
}

export async function dismissLetters(ids: string[], options: Options): Promise<void> {
  const choice = choiceOf(ids, options)
  await withBus(options, async (context) => {
    const letters = await chooseDeadLetters(context, choice)
    await dismissDeadLetters(context, letters)
    say(`${counted(letters.length, 'dead letter')} dismissed.`)
  })
}
