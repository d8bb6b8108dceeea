// HTML and images from a dump. Nothing remote loads before a click, since that tells its host who is looking.
import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { IMAGE_FRAME_PATH } from '../../../protocol/stream/ray.ts';
import type { PartOf } from '../../decode/dumps/dump.ts';
import { flowingText } from '../../decode/dumps/markup.ts';
import { shortened } from '../text/format.ts';
import { fill } from './sanitise.ts';

// Without allow-scripts, the same origin only lets this page fill and measure the frame.
const SANDBOX = 'allow-same-origin allow-popups allow-popups-to-escape-sandbox';
/** Needs no server, which may be gone. */
const CLOSED_DOCUMENT = `<!doctype html><meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:">`;
/** A frame is costly, so a row that rushes past in a flood gets none. */
const DWELL_MS = 120;
/** Laying out more could stall the page, so it waits for a click. */
const MAX_UNASKED_LENGTH = 200_000;
const MAX_STAND_IN_LENGTH = 200;

export function Html({ html }: { html: string }): VNode {
  const [wanted, setWanted] = useState<string | undefined>(undefined);
  const [withImages, setWithImages] = useState<string | undefined>(undefined);
  const standIn = useRef<HTMLDivElement>(null);
  const large = html.length > MAX_UNASKED_LENGTH;
  useEffect(() => {
    if (large || !standIn.current) return;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const sight = new IntersectionObserver((sightings) => {
      clearTimeout(timer);
      if (sightings.at(-1)?.isIntersecting) timer = setTimeout(() => setWanted(html), DWELL_MS);
    });
    sight.observe(standIn.current);
    return () => {
      clearTimeout(timer);
      sight.disconnect();
    };
  }, [html]);
  // Consent is for this HTML, not for what may replace it.
  if (wanted === html) {
    const images = withImages === html;
    return <Framed key={images} html={html} withImages={images} onImages={() => setWithImages(html)} />;
  }
  return (
    <div ref={standIn} class="muted">
      {shortened(flowingText(html.slice(0, MAX_UNASKED_LENGTH)).replaceAll('\n', ' '), MAX_STAND_IN_LENGTH) ||
        'HTML'}
      {large && (
        <button type="button" class="dump-action" onClick={() => setWanted(html)}>
          Show this large document
        </button>
      )}
    </div>
  );
}

export function Picture({ url }: PartOf<'image'>): VNode {
  const [wanted, setWanted] = useState<string | undefined>(undefined);
  const name = shortened(url, MAX_STAND_IN_LENGTH);
  if (url.startsWith('data:image/')) return <img class="dump-image" src={url} alt="Dumped" />;
  if (!/^https?:\/\//i.test(url))
    return <span class="muted">Image at {name}: the client sent its path, not its bytes.</span>;
  if (wanted === url) return <Framed html={`<img src="${url.replaceAll('"', '%22')}" alt="">`} withImages />;
  return (
    <>
      <a href={url} target="_blank" rel="noopener noreferrer">
        {name}
      </a>
      <button type="button" class="dump-action" onClick={() => setWanted(url)}>
        Load image
      </button>
    </>
  );
}

function Framed({
  html,
  withImages,
  onImages,
}: {
  html: string;
  withImages: boolean;
  onImages?(): void;
}): VNode {
  const [state, setState] = useState<'whole' | 'lacks images' | 'failed'>('whole');
  const sizer = useRef<ResizeObserver | undefined>(undefined);
  useEffect(() => () => sizer.current?.disconnect(), []);

  function onLoad({ currentTarget: frame }: { currentTarget: HTMLIFrameElement }): void {
    const inner = frame.contentDocument;
    if (!inner) {
      setState('failed');
      return;
    }
    if (fill(inner, html, withImages) && !withImages) setState('lacks images');
    const resize = (): void => {
      frame.style.height = `${inner.documentElement.offsetHeight}px`;
    };
    resize();
    sizer.current?.disconnect();
    sizer.current = new ResizeObserver(() => requestAnimationFrame(resize));
    sizer.current.observe(inner.documentElement);
  }

  if (state === 'failed')
    return <span class="muted">Remote images need the dashboard's server, which has gone.</span>;
  const source = withImages ? { src: IMAGE_FRAME_PATH } : { srcdoc: CLOSED_DOCUMENT };
  return (
    <>
      <iframe class="dump-frame" title="Dumped HTML" sandbox={SANDBOX} {...source} onLoad={onLoad} />
      {state === 'lacks images' && (
        <button type="button" class="dump-action" onClick={onImages}>
          Load remote images
        </button>
      )}
    </>
  );
}
