// Safe in a browser. What needs Node is `@polarstream/core/node`.

export * from './direct-runner.ts'
export * from './errors.ts'
export * from './median.ts'
export * from './random.ts'
export * from './recording.ts'
export * from './settings.ts'
export * from './stage.ts'
export * from './stored-messages.ts'
export * from './suggest.ts'
export * from './units.ts'
export * from './vectors.ts'
export * from './words.ts'
