// Matches a worker's replies to the calls that wait for them.

export class PendingCalls<Reply> {
  readonly waiting = new Map<number, (reply: Reply) => void>();
  private next = 0;

  /** `send` posts the call, with the id that its reply must bear. */
  call(send: (id: number) => void): Promise<Reply> {
    const id = this.next++;
    send(id);
    return new Promise((resolve) => this.waiting.set(id, resolve));
  }

  answer(id: number, reply: Reply): void {
    this.waiting.get(id)?.(reply);
    this.waiting.delete(id);
  }
}
