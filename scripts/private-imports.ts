// The Kafka clients are used through their public interfaces alone, so that they can be upgraded or replaced.

/** Any quoted path into a client's package, because `createRequire` can load one under any name. */
const PRIVATE_MODULE = /['"`]((?:[^'"`\n]*node_modules\/)?(?:kafkajs|node-rdkafka)\/[^'"`\n]*)['"`]/g
const USES_CLIENT = /['"](kafkajs|node-rdkafka)['"]/
const PROTOTYPE = /\.prototype\b|[gs]etPrototypeOf|__proto__/

/** One line for each use of a client's private parts in a source file. */
export function privateUses(file: string, code: string): string[] {
  const faults = [...code.matchAll(PRIVATE_MODULE)].map(
    ([, path]) => `${file} loads ${path}, which is a private module`,
  )
  const nearClient = file.startsWith('packages/transport/') || USES_CLIENT.test(code)
  return nearClient && PROTOTYPE.test(code) ? [...faults, `${file} reaches for a prototype of a Kafka client`] : faults
}
