export type * from './data-file.ts'
