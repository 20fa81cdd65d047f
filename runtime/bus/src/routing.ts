/** The partition that Kafka's Java client gives a key: MurmurHash2 of its UTF-8 bytes, without the sign bit. */
export function partitionOf(key: string, partitions: number): number {
  const multiplier = 0x5bd1e995
  const bytes = Buffer.from(key)
  const tailBytes = bytes.length % 4
  const tailAt = bytes.length - tailBytes
  let hash = 0x9747b28c ^ bytes.length
  for (let at = 0; at < tailAt; at += 4) {
    const word = Math.imul(bytes.readInt32LE(at), multiplier)
    hash = Math.imul(hash, multiplier) ^ Math.imul(word ^ (word >>> 24), multiplier)
  }
  if (tailBytes > 0) hash = Math.imul(hash ^ bytes.readUIntLE(tailAt, tailBytes), multiplier)
  hash = Math.imul(hash ^ (hash >>> 13), multiplier)
  return ((hash ^ (hash >>> 15)) & 0x7fffffff) % partitions
}
