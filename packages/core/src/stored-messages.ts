import type { Message } from '@polarstream/schemas'
import type { MessageRef, StageContext } from './stage.ts'

/** How a stage's state refers to a message that it needs later. */
export interface StoredMessage {
  ref: MessageRef
  /** A duplicate that has come since the stage last used the message. */
  copyRef?: MessageRef
}

/**
 * Loads messages, and checks that each is the one that was noted, because a broker that has lost records gives their
 * offsets to others. A duplicate takes the place of a lost message. The result is undefined where both are lost.
 */
export async function loadVerified<Entry extends StoredMessage>(
  context: StageContext,
  entries: Entry[],
  isNoted: (entry: Entry, message: Message, index: number) => boolean,
): Promise<(Message | undefined)[]> {
  const loaded = await context.load(entries.map(({ ref }) => ref))
  for (const [index, entry] of entries.entries()) {
    const verified = (message: Message | undefined) => (message && isNoted(entry, message, index) ? message : undefined)
    loaded[index] = verified(loaded[index])
    if (!loaded[index] && entry.copyRef) {
      loaded[index] = verified((await context.load([entry.copyRef]))[0])
      if (loaded[index]) entry.ref = entry.copyRef
    }
    entry.copyRef = undefined
  }
  return loaded
}

/** A stage then emits its output again, because the sender may be replacing output that the broker has lost. */
export const areAllResent = (entries: StoredMessage[]): boolean =>
  entries.length > 0 && entries.every(({ copyRef }) => copyRef !== undefined)
