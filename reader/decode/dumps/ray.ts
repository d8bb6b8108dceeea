// Turns Ray records into changes. An entry is its latest content with all its modifiers, whatever their order.

import { Recent } from '../../../protocol/common/recent.ts';
import { parseInOrder } from '../../../protocol/stream/key-order.ts';
import { MAX_UUID_LENGTH, PAUSE_ENDED } from '../../../protocol/stream/ray.ts';
import type { LogRecord, SourceInfo } from '../../../protocol/stream/record.ts';
import type { Change, Entry, Fields } from '../entry.ts';
import { type JsonObject, parse, stringify } from '../parse/json.ts';
import { endPause, MODIFIERS, type Modifiers, modified, modifiersWeight, shortName } from './modifiers.ts';
import { restored } from './our-ray.ts';
import { asideView, contentView } from './payloads.ts';
import { listOf, numberOf, objectOf, pathOf, textOf } from './values.ts';
import { dumpEntry, type View } from './view.ts';

/** In characters, of one or two bytes each. */
const RAY_MEMORY = 32 * 1024 * 1024;
// What objects cost beside their text.
const SLOT_WEIGHT = 1024;
const PART_WEIGHT = 64;
const MAX_SOURCES = 10_000;
const MAX_PAYLOADS = 10_000;
const UNSHOWN_TYPES = new Set(['confetti', 'show_app', 'hide_app']);

/** All that is known of one entry. Modifiers may come before the content. */
interface Slot {
  content?: Entry;
  modifiers: Modifiers;
}

interface Shown {
  payload: JsonObject;
  view: View;
}

interface Request {
  source: SourceInfo;
  record: LogRecord;
  uuid: string;
  project: string;
}

export class RayDecoder {
  private readonly slots: Recent<Slot>;
  /** The highest record seen, by source. */
  private readonly newest = new Recent<number>(MAX_SOURCES);

  constructor(memory = RAY_MEMORY) {
    this.slots = new Recent(memory);
  }

  /** Throws for a record that is no envelope. */
  apply(source: SourceInfo, record: LogRecord): Change[] {
    const { uuid, payloads, meta } = objectOf(parseInOrder(record.text, parse));
    const { project_name, peertail_cut, php_version } = objectOf(meta);
    const list = listOf(payloads)
      .map(objectOf)
      .map((payload) => (php_version ? restored(payload) : payload))
      .filter(({ type }) => !(source.confined && textOf(type) === 'clear_all'));
    if (typeof uuid !== 'string' || uuid.length > MAX_UUID_LENGTH || list.length > MAX_PAYLOADS)
      throw new Error('not a Ray envelope');
    const cut = record.cut + Math.max(0, numberOf(peertail_cut) ?? 0);
    this.newest.set(source.id, Math.max(record.seq, this.newest.get(source.id) ?? 0));
    return this.read({ source, record: { ...record, cut }, uuid, project: textOf(project_name) }, list);
  }

  private read(request: Request, payloads: JsonObject[]): Change[] {
    const { source, record } = request;
    const { seq, time: received } = record;
    const id = `${source.id}:ray:${request.uuid}`;
    const contents: Shown[] = [];
    const others: Change[] = [];
    const has = (wanted: string): boolean => payloads.some(({ type }) => type === wanted);
    if (has('clear_all')) others.push({ type: 'clear', sourceId: source.id, seq, received });
    if (has('confetti')) others.push({ type: 'confetti', received });
    // The listener holds the program for the first lock of a request, and later tells how that ended.
    const held = payloads.find(({ type }) => type === 'create_lock');
    let modifiers: Modifiers | undefined;
    for (const [index, payload] of payloads.entries()) {
      const [type, content] = [textOf(payload.type), objectOf(payload.content)];
      const modifier = MODIFIERS.get(type);
      const aside = asideView(type, content);
      if (modifier) {
        modifiers ??= this.modifiersOf(id);
        modifiers = { ...modifiers, ...modifier(content, modifiers, seq) };
      } else if (aside) {
        // Among siblings each keeps only its own text, or one record could grow a thousandfold.
        const own =
          payloads.length > 1 ? { ...request, record: { ...record, text: stringify(payload) } } : request;
        const ownId = payload === held ? pauseId(source, seq) : `${source.id}:${seq}:${index}`;
        const entry = rayEntry(ownId, own, [{ payload, view: aside }]);
        if (payload === held) others.push(...this.update(ownId, entry));
        else others.push({ type: 'add', entry });
      } else if (type === PAUSE_ENDED) {
        const pause = pauseId(source, numberOf(content.seq));
        others.push(...this.update(pause, undefined, endPause(content, this.modifiersOf(pause), seq)));
      } else if (!UNSHOWN_TYPES.has(type)) {
        contents.push({ payload, view: contentView(type, payload.content) });
      }
    }
    const content = contents.length > 0 ? rayEntry(id, request, contents) : undefined;
    return content || modifiers ? [...this.update(id, content, modifiers), ...others] : others;
  }

  private modifiersOf(id: string): Modifiers {
    return this.slots.get(id)?.modifiers ?? {};
  }

  private update(id: string, content: Entry | undefined, modifiers = this.modifiersOf(id)): Change[] {
    const before = this.slots.get(id);
    const isLater = content !== undefined && content.seq > (before?.content?.seq ?? 0);
    const slot = { content: modifiers.removed ? undefined : isLater ? content : before?.content, modifiers };
    this.slots.set(id, slot, weightOf(slot));
    // A removal is final, since node-ray's can overtake the content.
    if (modifiers.removed) return before?.modifiers.removed ? [] : [{ type: 'remove', id }];
    if (!slot.content || (!isLater && modifiers === before?.modifiers)) return [];
    // Once slots are forgotten, the reader may hold an entry that we do not know. Only news may replace it.
    const mayBeHeld = this.slots.overflowed && slot.content.seq === this.newest.get(slot.content.sourceId);
    return [
      { type: before?.content || mayBeHeld ? 'replace' : 'add', entry: modified(slot.content, modifiers) },
    ];
  }
}

function pauseId(source: SourceInfo, seq: number | undefined): string {
  return `${source.id}:pause:${seq}`;
}

function rayEntry(id: string, { source, record, uuid, project }: Request, shown: Shown[]): Entry {
  const views = shown.map(({ view }) => view);
  const { type, origin } = (shown[0] as Shown).payload;
  const fields: Fields = { ...originFields(objectOf(origin)), 'ray.uuid': uuid, 'ray.type': textOf(type) };
  if (project) fields['ray.project'] = shortName(project);
  const entry = dumpEntry(source, record, 'ray', {
    parts: views.flatMap(({ parts }) => parts),
    level: views.find(({ level }) => level)?.level,
    fields: Object.assign({}, ...views.map((view) => view.fields), fields),
  });
  entry.id = id;
  for (const name of ['label', 'color'] as const) {
    const value = views.find((view) => view[name])?.[name];
    if (value) entry[name] = shortName(value);
  }
  return entry;
}

function originFields({ file, line_number, hostname }: JsonObject): Fields {
  // node-ray sends this for every call.
  if (file === '/unknown-file.js') return {};
  const known = Object.entries({
    'origin.file': pathOf(file),
    'origin.line': numberOf(line_number) ?? Number.parseInt(textOf(line_number), 10),
    'origin.host': textOf(hostname),
  });
  return Object.fromEntries(known.filter(([, value]) => value));
}

function weightOf({ content, modifiers }: Slot): number {
  const own = SLOT_WEIGHT + modifiersWeight(modifiers);
  if (!content) return own;
  const { raw, message, stream, fields } = content;
  const texts = [raw, raw, message, stream, ...Object.entries(fields).flat().map(textOf)];
  // The parts repeat the raw text. Tiny values make many parts, and each stands after a comma.
  return texts.reduce((sum, text) => sum + text.length, own) + raw.split(',').length * PART_WEIGHT;
}
