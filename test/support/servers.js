// Vitest's global setup for `npm run test:servers`: real servers on loopback, with temporary data.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  chownSync,
  existsSync,
  mkdtempSync,
  openSync,
  readFileSync,
  realpathSync,
  rmSync,
} from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { MongoClient } from 'mongodb';
import pg from 'pg';

const HOST = '127.0.0.1';

const HOW_TO_INSTALL = {
  mongod: 'Run `micromamba create -p DIR -c conda-forge mongodb`, and put DIR/bin on PATH',
  postgres:
    'On Debian, run `apt-get install postgresql`, and put /usr/lib/postgresql/VERSION/bin on PATH',
};

function findProgram(name) {
  const found = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync);
  if (!found) throw new Error(`${name} is not on PATH. ${HOW_TO_INSTALL[name]}`);
  return realpathSync(found);
}

async function freePort() {
  const server = createServer();
  await once(server.listen(0, HOST), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** What has been started, as the steps that undo it. */
const cleanUps = [];

function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'changecheck-server-'));
  cleanUps.push(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** Resolves once `ask` succeeds. */
async function launch(program, args, options, ask) {
  const logFile = join(temporaryFolder(), 'log');
  const log = openSync(logFile, 'w');
  const child = spawn(program, args, { ...options, stdio: ['ignore', log, log] });
  const exited = once(child, 'exit');
  cleanUps.push(() => (child.kill('SIGINT'), exited));
  for (let tries = 0; tries < 300 && child.exitCode === null; tries++) {
    if (await ask().catch(() => false)) return;
    await sleep(200);
  }
  throw new Error(`${program} did not start:\n${readFileSync(logFile, 'utf8').slice(-2000)}`);
}

async function startMongo(mongod) {
  const port = await freePort();
  const url = `mongodb://${HOST}:${port}/?directConnection=true`;
  const args = [
    ...['--dbpath', temporaryFolder(), '--bind_ip', HOST, '--port', port, '--nounixsocket'],
    // The test commands can make a commit fail.
    ...['--replSet', 'test', '--setParameter', 'enableTestCommands=1'],
  ];
  await launch(mongod, args, {}, async () => {
    const client = new MongoClient(url, { serverSelectionTimeoutMS: 500 });
    try {
      const { isWritablePrimary, setName } = await client.db('admin').command({ hello: 1 });
      const replSetInitiate = { _id: 'test', members: [{ _id: 0, host: `${HOST}:${port}` }] };
      if (!setName) await client.db('admin').command({ replSetInitiate });
      return isWritablePrimary;
    } finally {
      await client.close();
    }
  });
  return url;
}

async function startPostgres(postgres) {
  const [port, cwd] = [await freePort(), temporaryFolder()];
  // PostgreSQL refuses to run as root.
  const nobody = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : undefined;
  if (nobody) chownSync(cwd, nobody.uid, nobody.gid);
  const options = { ...nobody, cwd };
  const setUp = [
    '-D',
    cwd,
    '-U',
    'postgres',
    '-A',
    'trust',
    '-E',
    'UTF8',
    '--no-locale',
    '--no-sync',
  ];
  execFileSync(join(dirname(postgres), 'initdb'), setUp, options);
  const url = `postgres://postgres@${HOST}:${port}/postgres`;
  await launch(postgres, ['-D', cwd, '-h', HOST, '-p', port, '-k', '', '-F'], options, async () => {
    const client = new pg.Client(url);
    await client.connect();
    await client.end();
    return true;
  });
  return url;
}

async function stopAll() {
  while (cleanUps.length > 0) await cleanUps.pop()();
}

export default async function startServers({ provide }) {
  const [mongod, postgres] = ['mongod', 'postgres'].map(findProgram);
  try {
    provide('mongodb', await startMongo(mongod));
    provide('postgres', await startPostgres(postgres));
  } catch (error) {
    await stopAll();
    throw error;
  }
  return stopAll;
}
