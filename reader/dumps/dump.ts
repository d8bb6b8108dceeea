// The rich content of a Ray or console dump.
export interface Dump {
  kind: 'ray' | 'console';
}
