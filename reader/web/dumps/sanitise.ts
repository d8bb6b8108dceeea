// Puts a dump's HTML into the document of a frame. Three things each stop it from doing harm: DOMPurify, the
// frame's sandbox (no scripts, forms or navigation), and the frame's content security policy.
import DOMPurify from 'dompurify';

const STYLE_ELEMENT = /<style\b[^<>]*>([\s\S]*?)(?:<\/style\s*>|$)/gi;
const OPENING_TAG = /<[a-z][^<>]*>/gi;
const REMOTE_URL = /^\s*(?:https?:)?\/\//i;
const REMOTE_CSS = /url\(\s*["']?(?:https?:)?\/\//i;
const FORBIDDEN_TAGS = 'style form input button select textarea audio video source track dialog marquee area';
const BASE_STYLE = `
  :where(html) { font: 13px/1.45 system-ui, sans-serif; overflow-wrap: break-word; }
  :where(body) { display: flow-root; margin: 0; padding: 6px 10px; }
  :where(body > :first-child) { margin-top: 0; }
  :where(body > :last-child) { margin-bottom: 0; }
  :where(img) { max-width: 100%; }`;
/** Markup that sets no colour follows the page's theme. Any other expects black on white. */
const THEMED = ':where(html) { color-scheme: light dark; }';
const ON_WHITE = ':where(html) { color-scheme: light; background: #fff; }';

/** Gives whether the HTML names remote images. They are left out unless `withImages`. */
export function fill(frame: Document, html: string, withImages: boolean): boolean {
  // The policy forbids inline styles even while parsing, so they are set aside here, and applied by script.
  const sheets: string[] = [];
  const unstyled = html
    .replace(STYLE_ELEMENT, (_, css: string) => {
      sheets.push(css);
      return '';
    })
    .replace(OPENING_TAG, (tag) => tag.replace(/(?<=[\s"'])style(?=\s{0,8}=)/gi, 'data-style'));
  const root = DOMPurify.sanitize(unstyled, {
    USE_PROFILES: { html: true, svg: true },
    FORBID_TAGS: FORBIDDEN_TAGS.split(' '),
    FORBID_ATTR: ['style', 'srcset', 'download'],
    WHOLE_DOCUMENT: true,
    RETURN_DOM: true,
  }) as HTMLElement;

  let remote = REMOTE_CSS.test(html);
  for (const image of root.querySelectorAll('img[src]')) {
    const url = image.getAttribute('src') ?? '';
    remote ||= REMOTE_URL.test(url);
    if (!url.startsWith('data:') && !(withImages && REMOTE_URL.test(url))) image.removeAttribute('src');
  }
  for (const link of root.querySelectorAll('a')) {
    link.removeAttribute('xlink:href');
    if (!/^(?:https?|mailto):/i.test(link.getAttribute('href') ?? '')) link.removeAttribute('href');
    link.setAttribute('target', '_blank');
    link.setAttribute('rel', 'noopener noreferrer');
  }

  const { CSSStyleSheet } = frame.defaultView as typeof window;
  const sheet = new CSSStyleSheet();
  sheet.replaceSync([BASE_STYLE, /color|background/i.test(html) ? ON_WHITE : THEMED, ...sheets].join('\n'));
  frame.adoptedStyleSheets = [sheet];
  const styled = root.querySelectorAll<HTMLElement>('[data-style]');
  const body = root.querySelector('body');
  if (body) frame.body = frame.adoptNode(body);
  for (const element of styled) element.style.cssText = element.getAttribute('data-style') ?? '';
  return remote;
}
