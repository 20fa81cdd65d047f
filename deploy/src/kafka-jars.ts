import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { cached } from './cache.ts'
import { runProgram, type Say } from './programs.ts'
import { ensureSystemPackage } from './system-package.ts'

const KAFKA_VERSION = '4.1.2'
const LOG4J_VERSION = '2.25.3'
const COPY_DEPENDENCIES = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies'

const dependency = (group: string, artifact: string, version: string) =>
  `<dependency><groupId>${group}</groupId><artifactId>${artifact}</artifactId><version>${version}</version></dependency>`

const POM = `<project xmlns="http://maven.apache.org/POM/4.0.0">
<modelVersion>4.0.0</modelVersion>
<groupId>polarstream</groupId><artifactId>broker</artifactId><version>1</version><packaging>pom</packaging>
<dependencies>
${dependency('org.apache.kafka', 'kafka_2.13', KAFKA_VERSION)}
${['api', 'core', 'slf4j-impl'].map((part) => dependency('org.apache.logging.log4j', `log4j-${part}`, LOG4J_VERSION)).join('\n')}
</dependencies>
</project>
`

async function isJava17(path: string): Promise<boolean> {
  const said = await runProgram(path, ['-version']).catch(() => '')
  return Number(/version "(\d+)/.exec(said)?.[1]) >= 17
}

/** The java program, and the class path of the broker, which is fetched once for each machine. */
export async function kafkaRuntime(say: Say): Promise<{ java: string; classPath: string }> {
  const java = await ensureSystemPackage(
    { program: 'java', apt: 'default-jre-headless', brew: '--cask temurin', suits: isJava17 },
    say,
  )
  const folder = await cached(`kafka-${KAFKA_VERSION}`, async (cwd) => {
    const maven = await ensureSystemPackage({ program: 'mvn', apt: 'maven', brew: 'maven' }, say)
    say(`Fetching Apache Kafka ${KAFKA_VERSION} with Maven (43 MB, once) ...`)
    writeFileSync(join(cwd, 'pom.xml'), POM)
    await runProgram(maven, ['-B', '-q', COPY_DEPENDENCIES, '-DincludeScope=runtime', '-DoutputDirectory=libs'], {
      cwd,
    })
  })
  return { java, classPath: join(folder, 'libs', '*') }
}
