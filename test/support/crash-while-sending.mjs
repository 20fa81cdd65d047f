// Loaded with --import. It kills the process once it has written CRASH_AFTER_BYTES to its sockets, as a power cut would.
import { Socket } from 'node:net'

let leftBytes = Number(process.env.CRASH_AFTER_BYTES)
const { write } = Socket.prototype
Socket.prototype.write = function (chunk, ...rest) {
  if (this.remotePort) leftBytes -= chunk.length
  if (leftBytes < 0) process.kill(process.pid, 'SIGKILL')
  return write.call(this, chunk, ...rest)
}
