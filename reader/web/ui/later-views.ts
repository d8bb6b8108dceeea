// The views that load on demand. They are one script, which compresses better than several.
export { DumpSnippet } from '../dumps/snippet.tsx';
export { Landing } from '../landing/landing.tsx';
export { Compare } from './causes/compare.tsx';
export { Patterns } from './causes/patterns.tsx';
export { Series } from './chart/series.tsx';
export { Detail } from './detail/detail.tsx';
export { FileProgress, LeaveDialog } from './files.tsx';
export { Groups } from './groups/groups.tsx';
export { ExportChoices } from './header/export.tsx';
export { SettingsChoices } from './header/settings.tsx';
export { ShareDialog } from './header/share.tsx';
export { ColumnChoices } from './list/column-choices.tsx';
export { NoMatches } from './list/no-matches.tsx';
export { RulesDialog } from './list/rules.tsx';
export { ShortcutsDialog } from './shortcuts-dialog.tsx';
export { Percentiles } from './sidebar/percentiles.tsx';
export { SqlPanel } from './sql.tsx';
