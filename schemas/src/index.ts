// Safe in a browser. The codec, which loads avsc, is `@polarstream/schemas/codec`.
export type * from './generated/types.ts'
export { LIMITS, type Message, MessageError, type MessageErrorCode, type MessageType } from './message.ts'
export { azimuthKey, validateMessage } from './validate.ts'
