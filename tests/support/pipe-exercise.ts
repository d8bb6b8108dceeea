// What every pipe must do. Runs in Node and, bundled, in a page.
import type { Pipe } from '../../protocol/link/pipe.ts';

export async function exercise([near, far]: [Pipe, Pipe]) {
  const sizes = [
    ...Array.from({ length: 3000 }, (_, index) => 1 + (index % 300)),
    ...Array(40).fill(near.maxMessageBytes),
  ];
  const carry = (from: Pipe, to: Pipe) =>
    new Promise<number>((resolve) => {
      let [count, intact] = [0, 0];
      to.onMessage = (data) => {
        if (data.length === sizes[count] && data.every((byte) => byte === count % 256)) intact++;
        if (++count === sizes.length) resolve(intact);
      };
      for (const [index, size] of sizes.entries()) from.send(new Uint8Array(size).fill(index % 256));
    });
  const intact = await Promise.all([carry(near, far), carry(far, near)]);
  let closeHeardByCloser = false;
  near.onClose = () => {
    closeHeardByCloser = true;
  };
  near.close();
  near.send(Uint8Array.of(1));
  far.close();
  return { intact, closeHeardByCloser, path: near.path };
}
