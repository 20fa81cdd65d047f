// A real Apicurio Registry, which keeps its schemas in memory.
import { readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { cached, ensureSystemPackage, runProgram } from '@polarstream/deploy'
import { runServer } from './stack.ts'

const VERSION = '2.3.1.Final'
const COPY = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy'
const API = '/apis/ccompat/v6'

/** Fetches it with Maven, once for each machine (101 MB). */
async function registryJar(): Promise<string> {
  const folder = await cached(`apicurio-${VERSION}`, async (cwd) => {
    const maven = await ensureSystemPackage({ program: 'mvn', apt: 'maven' })
    const artifact = `-Dartifact=io.apicurio:apicurio-registry-app:${VERSION}:tar.gz:all`
    await runProgram(maven, ['-B', '-q', COPY, artifact, '-DoutputDirectory=.'], { cwd })
    const archive = readdirSync(cwd).find((name) => name.endsWith('.tar.gz')) as string
    await runProgram('tar', ['-xzf', archive], { cwd })
    rmSync(join(cwd, archive))
  })
  return join(folder, `apicurio-registry-app-${VERSION}-runner.jar`)
}

export async function startRegistry() {
  const { address, ...control } = await runServer(({ folder, port }) => ({
    name: 'Apicurio Registry',
    folder,
    port,
    portOption: 'the port',
    async prepare() {
      const program = await ensureSystemPackage({ program: 'java', apt: 'default-jre-headless' })
      const jvm = ['-Xmx256m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-Djava.net.preferIPv4Stack=true']
      const listen = ['-Dquarkus.http.host=127.0.0.1', `-Dquarkus.http.port=${port}`]
      return { program, args: [...jvm, ...listen, '-jar', await registryJar()] }
    },
    answers: () =>
      fetch(`http://127.0.0.1:${port}${API}/subjects`).then(
        ({ ok }) => ok,
        () => false,
      ),
  }))
  return { ...control, port: Number(address.split(':')[1]), url: `http://${address}${API}` }
}
