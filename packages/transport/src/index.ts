export { openAdmin } from './admin/admin.ts'
export { knownBrokers } from './connection/bootstrap.ts'
export { openTransport } from './open.ts'
export type * from './transport.ts'
