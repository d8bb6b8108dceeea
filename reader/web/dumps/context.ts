// What every part of a dump may need to know about its entry.
import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { DumpProps } from './props.ts';

export type DumpContextValue = DumpProps & { found: string[] };

export const DumpContext = createContext<DumpContextValue | undefined>(undefined);

export function useDump(): DumpContextValue {
  return useContext(DumpContext) as DumpContextValue;
}
