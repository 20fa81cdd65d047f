// Safe in a browser. The codec, which loads avsc, is `@polarstream/schemas/codec`.
export { addedFields, canonicalJson, countAddedFields, withDefaults } from './evolution.ts'
export type * from './generated/types.ts'
export { LIMITS, type Message, MessageError, type MessageErrorCode, type MessageType } from './message.ts'
export * from './sweep-id.ts'
export { validateMessage } from './validate.ts'
