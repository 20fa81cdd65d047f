import type { MessageRef, StageContext } from '@polarstream/core'
import type { Message } from '@polarstream/schemas'
import { type AnyStage, describeFailure, routeOf, type WholeMessage } from '@polarstream/topology'
import { type Owner, ownerOf } from '../dead-letters.ts'
import type { Arrival } from '../intake.ts'
import type { MessageStore } from '../message-store.ts'
import type { KeyState } from './changelog.ts'
import { versionOf } from './reported-results.ts'
import type { StateStore } from './state-store.ts'

/** What a stage is run against. */
export interface ProcessorContext {
  store: MessageStore
  /** Throws a MessageError for a message that cannot be sent. */
  emit(message: WholeMessage): void
  refuse(ref: MessageRef, owner: Owner, code: string, reason: string): Promise<void>
  withdrawRefusal(ref: MessageRef): void
}

type Work = (state: unknown, context: StageContext) => Promise<unknown>

/** What became of one message. */
export interface Handled {
  refused: boolean
  /** The stage has emitted the output of a key that lacks nothing. */
  completed: boolean
}

/**
 * Calls a stage once. If the stage throws, the key's last message is refused and the state stays as it was.
 * A failure to load is no fault of that message: it is thrown, even if the stage caught it.
 */
async function call(stage: AnyStage, processorContext: ProcessorContext, key: string, keyState: KeyState, work: Work) {
  const { storedVersion, ...next } = keyState
  if (storedVersion !== undefined && stage.restore) next.state = stage.restore(next.state, storedVersion)
  const { store } = processorContext
  const refusals: [MessageRef, string, string][] = []
  const loadFailures: unknown[] = []
  const failed = (error: unknown) => {
    loadFailures.push(error)
    throw error
  }
  // After a partition has lost its tail, an offset may hold a message of another key.
  const ifOurs = (message: Message | undefined) =>
    message && routeOf(message as WholeMessage).topic === store.topic && stage.keyOf(message) === key
      ? message
      : undefined
  let emitted = false
  try {
    next.state = await work(next.state, {
      load: async (refs) => (await store.loadExisting(refs).catch(failed)).map(ifOurs),
      emit(message) {
        processorContext.emit(message as WholeMessage)
        if (message.type === 'LocationResult') next.result = versionOf(message.body)
        emitted = true
      },
      refuse: (ref, reason) => refusals.push([ref, 'MESSAGE_CONFLICT', reason]),
      reportLost: (ref, reason) => refusals.push([ref, 'MESSAGE_LOST', reason]),
      withdrawRefusal: (ref) => processorContext.withdrawRefusal(ref),
    })
  } catch (error) {
    const { code, reason } = describeFailure(error)
    refusals.push([next.lastRef, code, reason])
  }
  if (loadFailures.length > 0) throw loadFailures[0]
  const { campaign, location } = next
  for (const [ref, code, reason] of refusals) await processorContext.refuse(ref, { campaign, location }, code, reason)
  return { next, emitted, refused: refusals.some(([ref]) => ref === next.lastRef) }
}

/** Gives a stage one message, which stays in the cache for as long as its key is open. */
export async function handle(
  stage: AnyStage,
  processorContext: ProcessorContext,
  states: StateStore,
  { message, ref, value, timestampMs }: Arrival,
): Promise<Handled> {
  const { store } = processorContext
  const key = stage.keyOf(message)
  const known: KeyState = {
    phase: 'open',
    state: undefined,
    ...(await states.get(key)),
    ...ownerOf(message),
    lastRef: ref,
    lastMs: timestampMs,
  }
  store.keep(ref, value, message)
  const work: Work = (state, context) => stage.handle(state, message, ref, context)
  const { next, emitted, refused } = await call(stage, processorContext, key, known, work)
  const refs = next.state === undefined ? [] : stage.refsOf(next.state)
  if (!refs.includes(ref)) store.release([ref])
  if (next.state === undefined) return { refused, completed: false }
  const phase = stage.phaseOf(next.state)
  states.set(key, { ...next, phase })
  if (phase !== 'open') store.release(refs)
  return { refused, completed: emitted && phase === 'done' }
}

/**
 * Asks a stage for the output of an unfinished state. The state is not open afterwards, so a stage that throws is asked
 * only once.
 */
export async function settle(
  stage: AnyStage,
  processorContext: ProcessorContext,
  key: string,
  keyState: KeyState,
): Promise<KeyState> {
  const { next } = await call(stage, processorContext, key, keyState, (state, context) => stage.settle(state, context))
  processorContext.store.release(stage.refsOf(next.state))
  return { ...next, phase: stage.phaseOf(next.state) === 'done' ? 'done' : 'settled' }
}

/** Asks a stage to compute again the output that an older release made from a state. The key stays in its phase. */
export async function recompute(
  stage: AnyStage,
  processorContext: ProcessorContext,
  key: string,
  keyState: KeyState,
): Promise<KeyState> {
  const work: Work = async (state, context) => (await stage.recompute?.(state, keyState.lastRef, context)) ?? state
  return (await call(stage, processorContext, key, keyState, work)).next
}
