// A database of its own for each test, on the servers of `npm run test:servers`.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { MongoClient } from 'mongodb';
import pg from 'pg';
import { inject, onTestFinished } from 'vitest';

export const newName = () => `test_${randomUUID().replaceAll('-', '')}`;

/** Resolves to the URL of an empty PostgreSQL database. */
export async function newPostgres() {
  const url = new URL(inject('postgres'));
  const client = new pg.Client(url.href);
  url.pathname = newName();
  await client.connect();
  await client.query(`create database ${url.pathname.slice(1)}`);
  await client.end();
  return url.href;
}

export function mongoClient(options, url = inject('mongodb')) {
  const client = new MongoClient(url, options);
  onTestFinished(() => client.close());
  return client;
}

/**
 * Stands between a client and one of the servers. `cutAt(pattern, side)` breaks the next connection
 * that sends a match: before the `request` arrives, or in place of the `reply`.
 */
export async function unreliableNetwork(serverUrl) {
  const url = new URL(serverUrl);
  const { port, hostname } = url;
  const cuts = [];
  const sockets = [];
  const relay = createServer((client) => {
    const server = connect(port, hostname);
    const cut = () => [client, server].forEach((socket) => socket.destroy());
    let losesReply = false;
    for (const socket of [client, server]) sockets.push(socket.on('error', cut).on('close', cut));
    server.on('data', (data) => (losesReply ? cut() : client.write(data)));
    client.on('data', (data) => {
      const side =
        cuts.length > 0 && cuts[0].pattern.test(data.toString('latin1')) && cuts.shift().side;
      losesReply = side === 'reply';
      if (side === 'request') cut();
      else server.write(data);
    });
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => (relay.close(), sockets.forEach((socket) => socket.destroy())));
  url.port = relay.address().port;
  return { url: url.href, cuts, cutAt: (pattern, side) => cuts.push({ pattern, side }) };
}
