/** First in, first out. `Array.shift` copies a long array, so emptying one would take quadratic time. */
export class Queue<Value> {
  #values: Value[];
  #head = 0;

  constructor(values: Iterable<Value> = []) {
    this.#values = [...values];
  }

  get length(): number {
    return this.#values.length - this.#head;
  }

  get first(): Value | undefined {
    return this.#values[this.#head];
  }

  push(value: Value): void {
    this.#values.push(value);
  }

  shift(): Value | undefined {
    if (this.length === 0) return undefined;
    const value = this.#values[this.#head++];
    if (this.#head > this.length) [this.#values, this.#head] = [this.toArray(), 0];
    return value;
  }

  toArray(): Value[] {
    return this.#values.slice(this.#head);
  }
}
