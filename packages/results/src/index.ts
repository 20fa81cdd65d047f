export type * from './result-set.ts'
