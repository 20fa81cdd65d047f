import { type MessageRef, messageOf, PolarstreamError, type StageContext } from '@polarstream/core'
import { MessageError } from '@polarstream/schemas'
import type { AnyStage, WholeMessage } from '@polarstream/topology'
import { type Owner, ownerOf } from '../dead-letters.ts'
import type { Arrival } from '../intake.ts'
import { isGone, type MessageStore } from '../message-store.ts'
import type { KeyState } from './changelog.ts'

/** What a stage is run against. */
export interface ProcessorContext {
  store: Pick<MessageStore, 'keep' | 'release' | 'load'>
  /** Throws a MessageError for a message that cannot be sent. */
  emit(message: WholeMessage, cause: MessageRef): void
  refuse(ref: MessageRef, owner: Owner, code: string, reason: string): Promise<void>
  withdrawRefusal(ref: MessageRef): void
}

/**
 * Calls a stage once. An exception of the stage's own refuses the message `cause`, and gives no state.
 * A failure to load is no fault of the message: it is thrown, even if the stage caught it.
 */
async function call(
  processorContext: ProcessorContext,
  owner: Owner,
  cause: MessageRef,
  work: (context: StageContext) => Promise<unknown>,
): Promise<unknown> {
  const refusals: [MessageRef, string, string][] = []
  const loadFailures: unknown[] = []
  const failed = (error: unknown) => {
    loadFailures.push(error)
    throw error
  }
  const { store } = processorContext
  let state: unknown
  try {
    state = await work({
      load: (refs) => store.load(refs).catch(failed),
      find: (ref) =>
        store.load([ref]).then(
          ([message]) => message,
          (error) => (isGone(error) ? undefined : failed(error)),
        ),
      withdrawRefusal: (ref) => processorContext.withdrawRefusal(ref),
      emit: (message) => processorContext.emit(message as WholeMessage, cause),
      refuse: (ref, reason) => refusals.push([ref, 'MESSAGE_CONFLICT', reason]),
    })
  } catch (error) {
    const known = error instanceof PolarstreamError || error instanceof MessageError
    refusals.push([cause, known ? error.code : 'STAGE_FAILED', `it could not be processed: ${messageOf(error)}`])
  }
  if (loadFailures.length > 0) throw loadFailures[0]
  for (const [ref, code, reason] of refusals) await processorContext.refuse(ref, owner, code, reason)
  return state
}

/** The stage's own state, in today's form. */
function stateOf(stage: AnyStage, { state, storedVersion }: KeyState): unknown {
  return storedVersion !== undefined && stage.restore ? stage.restore(state, storedVersion) : state
}

/** States by key. A Map will do. */
interface States {
  get(key: string): KeyState | undefined | Promise<KeyState | undefined>
  set(key: string, keyState: KeyState): void
}

/** Gives a stage one message, which stays at hand for as long as its key is open. */
export async function handle(stage: AnyStage, processorContext: ProcessorContext, states: States, arrival: Arrival) {
  const { message, ref, value } = arrival
  const { store } = processorContext
  const owner = ownerOf(message)
  const key = stage.keyOf(message)
  const keyState = await states.get(key)
  const known = keyState && stateOf(stage, keyState)
  store.keep(ref, value, message)
  const state =
    (await call(processorContext, owner, ref, (context) => stage.handle(known, message, ref, context))) ?? known
  if (state === undefined) return store.release([ref])
  const phase = stage.phaseOf(state)
  states.set(key, { ...owner, phase, state, lastRef: ref })
  const refs = stage.refsOf(state)
  if (phase !== 'open') store.release(refs)
  if (!refs.includes(ref)) store.release([ref])
}

/** Has a stage make what it can of an open state. It is not open afterwards, so a stage that throws is asked once. */
export async function settle(
  stage: AnyStage,
  processorContext: ProcessorContext,
  keyState: KeyState,
): Promise<KeyState> {
  const { campaign, location, lastRef } = keyState
  const known = stateOf(stage, keyState)
  const work = (context: StageContext) => stage.settle(known, context)
  const state = (await call(processorContext, { campaign, location }, lastRef, work)) ?? known
  processorContext.store.release(stage.refsOf(state))
  return { campaign, location, lastRef, phase: stage.phaseOf(state) === 'done' ? 'done' : 'settled', state }
}

/** Has a stage emit again what an older computation made of a state. The key stays in its phase. */
export async function recompute(
  stage: AnyStage,
  processorContext: ProcessorContext,
  keyState: KeyState,
): Promise<KeyState> {
  const { campaign, location, lastRef, phase } = keyState
  const known = stateOf(stage, keyState)
  const work = async (context: StageContext) => stage.recompute?.(known, lastRef, context)
  const state = (await call(processorContext, { campaign, location }, lastRef, work)) ?? known
  return { campaign, location, lastRef, phase, state }
}
