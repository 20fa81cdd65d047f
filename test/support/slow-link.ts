// A bad mobile uplink on loopback: TCP proxies with a shared rate limit, a delay, stalls and black holes.
import { once } from 'node:events'
import { connect, createServer, type Server, type Socket } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'

const HOST = '127.0.0.1'
/** Connections take turns in pieces of this size when the rate is limited. */
const PIECE_BYTES = 2048

export interface Shape {
  /** In each direction, for all connections together. */
  kbitPerS?: number
  /** Added to a round trip. */
  delayMs?: number
  /** How much of one connection may wait in the common queue, ahead of the others. An SSH tunnel holds a lot. */
  queueBytes?: number
}

/** A response without its header, for a request with this key of Kafka's protocol. */
export interface Answer {
  apiKey: number
  body: Buffer
}

export class SlowLink {
  /** What has been carried to the brokers, and back. */
  readonly bytes = { up: 0, down: 0 }
  readonly #servers: Server[] = []
  readonly #sockets = new Set<Socket>()
  /** Connections that a black hole has touched. They stay open and carry nothing, as after a change of address. */
  readonly #dead = new WeakSet<Socket>()
  readonly #freeAtMs = { up: 0, down: 0 }
  readonly #answers: Answer[] = []
  #shape: Shape = {}
  #state: 'open' | 'stalled' | 'black hole' = 'open'

  /** Each route is the port to listen on and the port to connect to. */
  static async open(routes: [number, number][]): Promise<SlowLink> {
    const link = new SlowLink()
    for (const [from, to] of routes) {
      const server = createServer({ noDelay: true }, (near) => link.#serve(near, to)).listen(from, HOST)
      link.#servers.push(server)
      await once(server, 'listening')
    }
    return link
  }

  /** Without arguments the link is as fast as loopback. */
  shape(shape: Shape = {}): void {
    this.#shape = shape
  }

  /** Nothing moves until `restore`, and then all goes on. */
  stall(): void {
    this.#state = 'stalled'
  }

  /** Every connection that is open now, or is opened before `restore`, stays silent for good. */
  blackHole(): void {
    this.#state = 'black hole'
    for (const socket of this.#sockets) this.#dead.add(socket)
  }

  restore(): void {
    this.#state = 'open'
  }

  /** The link itself answers the next such requests, in this order, and the broker never sees them. */
  answerInstead(...answers: Answer[]): void {
    this.#answers.push(...answers)
  }

  get answersLeft(): number {
    return this.#answers.length
  }

  async close(): Promise<void> {
    this.restore()
    for (const socket of this.#sockets) socket.destroy()
    await Promise.all(this.#servers.map((server) => new Promise((resolve) => server.close(resolve))))
  }

  #serve(near: Socket, port: number): void {
    const far = connect({ host: HOST, port, noDelay: true })
    for (const socket of [near, far]) {
      this.#sockets.add(socket)
      if (this.#state === 'black hole') this.#dead.add(socket)
      socket.on('error', () => {}).once('close', () => this.#sockets.delete(socket))
    }
    this.#carry(near, far, 'up')
    this.#carry(far, near, 'down')
  }

  async #carry(source: Socket, sink: Socket, direction: 'up' | 'down'): Promise<void> {
    let arrived = Promise.resolve()
    try {
      for await (const chunk of source as AsyncIterable<Buffer>) {
        if (direction === 'up' && this.#answered(chunk, source)) continue
        const pieceBytes = this.#shape.kbitPerS ? PIECE_BYTES : chunk.length
        for (let at = 0; at < chunk.length && !sink.destroyed && !this.#dead.has(source); at += pieceBytes) {
          const piece = chunk.subarray(at, at + pieceBytes)
          const { kbitPerS = Infinity, delayMs = 0, queueBytes = 0 } = this.#shape
          await this.#stallIsOver()
          const sentAtMs = Math.max(this.#freeAtMs[direction], performance.now()) + (8 * piece.length) / kbitPerS
          this.#freeAtMs[direction] = sentAtMs
          arrived = arrived.then(() => this.#deliver(piece, sink, direction, sentAtMs + delayMs / 2))
          // One piece is queued ahead, so that a timer which fires late costs no capacity.
          await sleepUntil(sentAtMs - (8 * (queueBytes + piece.length)) / kbitPerS)
        }
      }
    } catch {
      // A reset ends the connection as a close does.
    }
    await arrived
    // The broker learns that a client has given up on a dead connection, but the client never hears of the broker.
    if (direction === 'up' || !this.#dead.has(source)) sink.end()
  }

  /** A request begins with its size, its key, its version and the id that the response repeats. */
  #answered(request: Buffer, client: Socket): boolean {
    const [answer] = this.#answers
    if (!answer || request.length < 12 || request.readInt16BE(4) !== answer.apiKey) return false
    const size = Buffer.alloc(4)
    size.writeInt32BE(4 + answer.body.length)
    client.write(Buffer.concat([size, request.subarray(8, 12), answer.body]))
    this.#answers.shift()
    return true
  }

  async #deliver(piece: Buffer, sink: Socket, direction: 'up' | 'down', dueAtMs: number): Promise<void> {
    await sleepUntil(dueAtMs)
    await this.#stallIsOver()
    if (this.#dead.has(sink) || !sink.writable) return
    sink.write(piece)
    this.bytes[direction] += piece.length
  }

  async #stallIsOver(): Promise<void> {
    while (this.#state === 'stalled') await sleep(20)
  }
}

async function sleepUntil(atMs: number): Promise<void> {
  if (atMs > performance.now()) await sleep(atMs - performance.now())
}
