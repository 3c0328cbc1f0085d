import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { get } from 'node:http';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { ReportProgress, TestDatabase } from './test-database.js';

const IMAGE = 'ghcr.io/singlestore-labs/singlestoredb-dev:latest';
const PING_TIMEOUT_MS = 2000;
const START_TIMEOUT_MS = 300_000;

/** Whether an engine answers. A `docker` command or a stale socket file is not enough. */
export async function hasDockerEngine(): Promise<boolean> {
  const { DOCKER_HOST } = process.env;
  // A remote engine may need client certificates, which testcontainers knows how to find.
  if (DOCKER_HOST && !DOCKER_HOST.startsWith('unix://')) return true;
  const sockets = DOCKER_HOST ? [DOCKER_HOST.slice('unix://'.length)] : usualSockets();
  const answers = await Promise.all(sockets.filter((path) => existsSync(path)).map(answersPing));
  return answers.includes(true);
}

function usualSockets(): string[] {
  const folders = [
    '/var/run',
    process.env.XDG_RUNTIME_DIR,
    join(homedir(), '.docker/run'),
    join(homedir(), '.docker/desktop'),
  ];
  return folders.flatMap((folder) => (folder ? join(folder, 'docker.sock') : []));
}

function answersPing(socketPath: string): Promise<boolean> {
  return new Promise((resolve) => {
    const options = { socketPath, path: '/_ping', agent: false, signal: AbortSignal.timeout(PING_TIMEOUT_MS) };
    get(options, (reply) => resolve(reply.resume().statusCode === 200)).on('error', () => resolve(false));
  });
}

/** SingleStore's development image. If this process dies, testcontainers' reaper removes the container. */
export async function startSingleStoreContainer(report: ReportProgress): Promise<TestDatabase> {
  const { GenericContainer, Wait } = await import('testcontainers').catch((cause) => {
    throw new Error('testcontainers could not be loaded (npm install --save-dev testcontainers)', { cause });
  });
  report(`Starting ${IMAGE}`);
  const password = randomBytes(18).toString('hex');
  const container = await new GenericContainer(IMAGE)
    .withPlatform('linux/amd64')
    .withEnvironment({ ROOT_PASSWORD: password })
    .withCopyContentToContainer([{ content: 'CREATE DATABASE IF NOT EXISTS test;\n', target: '/init.sql' }])
    .withExposedPorts(3306)
    .withWaitStrategy(Wait.forHealthCheck())
    .withStartupTimeout(START_TIMEOUT_MS)
    .start();
  const address = `${container.getHost()}:${container.getMappedPort(3306)}`;
  return {
    url: `mysql://root:${password}@${address}/test`,
    description: `SingleStore's development image on ${address}`,
    close: async () => void (await container.stop()),
  };
}
