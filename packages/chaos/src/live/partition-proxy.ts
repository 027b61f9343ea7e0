import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

/** A TCP relay on loopback between one cell and the server, which can be cut. */
export class PartitionProxy {
  readonly #sockets = new Set<Socket>();
  readonly #relay = createServer({ noDelay: true }, (near) => this.#accept(near));
  #server = { host: '', port: 0 };
  #partitioned = false;

  /** Returns the address that the cell should use in place of the server's. */
  async listen(server: string): Promise<string> {
    const [host = '', port] = server.split(':');
    this.#server = { host, port: Number(port) };
    await once(this.#relay.listen(0, '127.0.0.1'), 'listening');
    return `127.0.0.1:${(this.#relay.address() as AddressInfo).port}`;
  }

  /** From now on bytes vanish, and neither end is told. */
  partition(): void {
    this.#partitioned = true;
  }

  /** A stream with a hole in it is of no use, so the connections end, and the cell makes a new one. */
  heal(): void {
    this.#partitioned = false;
    for (const socket of this.#sockets) socket.destroy();
  }

  remove(): void {
    this.#relay.close();
    this.heal();
  }

  #accept(near: Socket): void {
    const far = connect({ ...this.#server, noDelay: true });
    for (const [from, to] of [
      [near, far],
      [far, near],
    ] as const) {
      this.#sockets.add(from);
      from.on('data', (data) => this.#partitioned || to.write(data));
      from.on('error', () => undefined);
      from.on('close', () => {
        this.#sockets.delete(from);
        if (!this.#partitioned) to.destroy();
      });
    }
  }
}
