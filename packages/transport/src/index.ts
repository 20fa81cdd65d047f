export { openAdmin } from './kafkajs/admin.ts'
export { openTransport } from './open.ts'
export type * from './transport.ts'
