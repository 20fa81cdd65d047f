import type { MessageRef } from '@polarstream/core'
import type { DeadLetter } from '@polarstream/schemas'
import { routeOf, type Topic, type WholeMessage } from '@polarstream/topology'
import type { RunContext } from './context.ts'
import { parseRef } from './message-store.ts'
import type { Outbox } from './outbox.ts'

const HEAD_BYTES = 1024
const REASON_CHARS = 2000

/** Whose data a message is. */
export interface Owner {
  campaign: string | null
  location: string | null
}

export const NO_OWNER: Readonly<Owner> = { campaign: null, location: null }

export function ownerOf({ type, body }: WholeMessage): Owner {
  const ids = type === 'LocationResult' ? body.take : body
  return { campaign: ids.campaign, location: 'location' in ids ? ids.location : null }
}

/** For a record that cannot be read: what its key says, if that has the form that agents write and no id has a slash. */
export function ownerByKey(key: string | null): Owner {
  const [, campaign = null, location = null] = /^([^/]+)\/([^/]+)\/\d+(?:\/[VH]\/\d[^/]*)?$/.exec(key ?? '') ?? []
  return { campaign, location }
}

export interface Refusal extends Owner {
  topic: Topic
  ref: MessageRef
  value: Buffer | null
  /** Set if `value` is only the head of the message. */
  sizeBytes?: number
  code: string
  reason: string
}

/** A refusal that can be kept for long, because it does not hold on to a whole message. */
export function withHeadOnly({ campaign, location, topic, ref, value, code, reason }: Refusal): Refusal {
  return {
    campaign,
    location,
    topic,
    ref,
    code,
    reason,
    value: value && Buffer.from(value.subarray(0, HEAD_BYTES)),
    sizeBytes: value?.length,
  }
}

/** The refusal of a valid message that is in a topic where it does not belong. */
export function misplaced(message: WholeMessage): Pick<Refusal, 'code' | 'reason'> & Owner {
  const reason = `a ${message.type} message belongs in the topic ${routeOf(message).topic}`
  return { ...ownerOf(message), code: 'MESSAGE_MISPLACED', reason }
}

/** Returns the function by which one stage writes its dead letters. */
export function deadLetterWriter({ bus, log, meter }: RunContext, outbox: Outbox, stage: string, analysis: string) {
  return ({ topic, ref, value, sizeBytes, code, reason, campaign, location }: Refusal): DeadLetter => {
    const { partition, offsets } = parseRef(ref)
    const letter: Omit<DeadLetter, 'head'> = {
      stage,
      analysis,
      topic: bus.nameOf(topic),
      partition,
      offset: String(offsets[0]),
      campaign: campaign?.slice(0, REASON_CHARS) ?? null,
      location: location?.slice(0, REASON_CHARS) ?? null,
      code,
      reason: reason.slice(0, REASON_CHARS),
      sizeBytes: sizeBytes ?? value?.length ?? 0,
    }
    const body = { ...letter, head: Uint8Array.from(value?.subarray(0, HEAD_BYTES) ?? []) }
    outbox.post({ type: 'DeadLetter', body })
    meter?.deadLetter(code)
    // The logger names the stage itself.
    log.warn({ ...letter, stage: undefined }, 'dead letter')
    return body
  }
}
