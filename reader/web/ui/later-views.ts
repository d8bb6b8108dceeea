// The views that load on demand. They are one script, which compresses better than several.
export { DumpSnippet } from '../dumps/snippet.tsx';
export { Landing } from '../landing/landing.tsx';
export { Series } from './chart/series.tsx';
export { Detail } from './detail/detail.tsx';
export { Groups } from './groups/groups.tsx';
export { ExportChoices } from './header/export.tsx';
export { ShareDialog } from './header/share.tsx';
export { NoMatches } from './list/no-matches.tsx';
export { RulesDialog } from './list/rules.tsx';
export { Percentiles } from './sidebar/percentiles.tsx';
export { SqlPanel } from './sql.tsx';
