import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

/** A TCP proxy on loopback, placed between a client and the NATS server to simulate a network partition. */
export class PartitionProxy {
  readonly #sockets = new Set<Socket>();
  readonly #listener = createServer({ noDelay: true }, (client) => this.#accept(client));
  #serverAddress = { host: '', port: 0 };
  #partitioned = false;
  #acceptedConnections = 0;

  /** How many connections clients have opened so far, including those opened during a partition. */
  get acceptedConnections(): number {
    return this.#acceptedConnections;
  }

  /** Starts forwarding to `server`, given as host:port. Returns the address that the client should use instead. */
  async listen(server: string): Promise<string> {
    const [host = '', port] = server.split(':');
    this.#serverAddress = { host, port: Number(port) };
    await once(this.#listener.listen(0, '127.0.0.1'), 'listening');
    return `127.0.0.1:${(this.#listener.address() as AddressInfo).port}`;
  }

  /** Silently discards all bytes until `heal`. Connections stay open, and new ones are accepted but never answered. */
  partition(): void {
    this.#partitioned = true;
  }

  /** Ends the partition. A stream that has lost bytes is unusable, so this also closes every open connection. */
  heal(): void {
    this.#partitioned = false;
    this.closeConnections();
  }

  /** Closes every open connection, which makes the client reconnect. */
  closeConnections(): void {
    for (const socket of this.#sockets) socket.destroy();
  }

  /** Stops listening, and closes every open connection. */
  close(): void {
    this.#listener.close();
    this.heal();
  }

  #accept(client: Socket): void {
    this.#acceptedConnections++;
    const server = connect({ ...this.#serverAddress, noDelay: true });
    this.#forward(client, server);
    this.#forward(server, client);
  }

  #forward(from: Socket, to: Socket): void {
    this.#sockets.add(from);
    from.on('data', (data) => {
      if (!this.#partitioned) to.write(data);
    });
    from.on('error', () => undefined);
    from.on('close', () => {
      this.#sockets.delete(from);
      if (!this.#partitioned) to.destroy();
    });
  }
}
